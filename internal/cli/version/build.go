package version

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"
	"sync"
)

// Build names the code of this program. Two programs with the same Build give the same results.
var Build = sync.OnceValue(func() string {
	module := ""
	if info, ok := debug.ReadBuildInfo(); ok {
		module = info.Main.Version
	}
	return buildOf(String(), module, programChecksum)
})

// buildOf takes the module's version, which Go derives from the tag or the commit. That is the same for every
// system and processor. Where it is missing, or the checkout had changes, only the program itself tells builds apart.
func buildOf(version, module string, checksum func() string) string {
	version = strings.TrimPrefix(version, "v")
	module = strings.TrimPrefix(module, "v")
	switch {
	case module == "", module == "(devel)", strings.HasSuffix(module, "+dirty"):
		return version + "+" + checksum()
	case module != version:
		return version + "+" + module
	default:
		return version
	}
}

// programChecksum reads only the start of the program. Go puts its build ID there, which is a hash of all the rest.
func programChecksum() string {
	const start = 64 << 10
	path, err := os.Executable()
	if err != nil {
		return "unknown"
	}
	program, err := os.Open(path)
	if err != nil {
		return "unknown"
	}
	defer program.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, io.LimitReader(program, start)); err != nil {
		return "unknown"
	}
	return fmt.Sprintf("%.6x", hash.Sum(nil))
}
