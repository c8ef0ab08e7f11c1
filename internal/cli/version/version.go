// Package version knows which build of pepfleet is running.
package version

import "runtime/debug"

// release is set by the linker in a release build.
var release = ""

// String returns the version of the release, or else that of the module that "go install" built.
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "0.1.0-dev"
}
