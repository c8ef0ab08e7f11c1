package sdk

import (
	"embed"
	"io/fs"
)

//go:embed *.go pluginv1 sdktest
var source embed.FS

// Source returns this folder, which "pepfleet plugins new" copies into a plugin.
// A program that does not call it does not hold it.
func Source() fs.FS { return source }
