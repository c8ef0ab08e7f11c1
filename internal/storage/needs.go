package storage

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

const needPrefix = "storage "

// Need is what a job asks of its workers to use an absolute location. It follows
// symbolic links, as workers do, so that /scratch meets the /lustre that it leads to.
func Need(location string) string {
	if filepath.IsAbs(location) {
		location, _ = resolve(location)
	}
	return needName(location)
}

// needName spells a location as a need or an offer. The final slash makes an offer meet every need below it.
func needName(location string) string {
	return needPrefix + strings.TrimSuffix(filepath.ToSlash(location), "/") + "/"
}

// IsNeed reports whether a job's need is for storage.
func IsNeed(need string) bool { return strings.HasPrefix(need, needPrefix) }

// AnyNeed reports whether one of a job's needs is for storage.
func AnyNeed(needs []string) bool { return slices.ContainsFunc(needs, IsNeed) }

// LocationOf returns the location that a need or an offer names, if that is for storage.
func LocationOf(need string) (location string, ok bool) {
	return strings.CutPrefix(strings.TrimSuffix(need, "/"), needPrefix)
}

// RootFor returns the narrowest root that exists and meets a need, if that is for storage.
func RootFor(need string) (root string, ok bool) {
	root, ok = LocationOf(need)
	for ok && !IsS3(root) && root != filepath.Dir(root) {
		if _, err := os.Stat(root); err == nil && !hasOnlyLock(root) {
			break
		}
		root = filepath.Dir(root)
	}
	return root, ok
}

// LockName is the file by which a command locks a local output folder.
const LockName = ".pepfleet-lock"

// hasOnlyLock recognises a new output folder, which is removed again if its command gives up.
func hasOnlyLock(dir string) bool {
	entries, _ := os.ReadDir(dir)
	return len(entries) == 1 && entries[0].Name() == LockName
}

// Offers returns offers that meet the Need of every location below the roots. A root that is a symbolic link is offered
// by its own name too, since that path may not be a link on the dispatcher's machine.
func (r Roots) Offers() (offers []string) {
	for _, root := range r {
		if abs, err := Absolute(root); err == nil {
			offers = append(offers, needName(abs), Need(abs))
		}
	}
	return slices.Compact(offers)
}
