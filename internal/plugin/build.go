package plugin

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// Pins are the builds that a user accepts. Each is the SHA-256 of a file, or several such sums joined
// by "+" if the user takes those files for one build, as with one source built for several platforms.
type Pins []string

// ParsePin checks a pin, and returns it in lower case with its sums in order, so that equal pins have the same text.
func ParsePin(text string) (string, error) {
	sums := fleet.SplitSums(strings.ToLower(text))
	for _, sum := range sums {
		decoded, err := hex.DecodeString(sum)
		if err != nil || len(decoded) != sha256.Size {
			return "", errors.New(`expected 64 hexadecimal digits, or several such sums joined by "+"`)
		}
	}
	slices.Sort(sums)
	return fleet.JoinSums(slices.Compact(sums)), nil
}

// Accepting returns the first pin that has a file's sum, or "" if none has. Without any pins, each file is a build of its own.
func (pins Pins) Accepting(sum string) string {
	if len(pins) == 0 {
		return sum
	}
	for _, pin := range pins {
		if slices.Contains(fleet.SplitSums(pin), sum) {
			return pin
		}
	}
	return ""
}

// fileSHA256 returns the sum of a file in hexadecimal.
func fileSHA256(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return "", err
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}
