// Pepfleet digests protein databases into peptides, on a laptop or on a fleet of workers.
package main

import (
	"embed"
	"os"

	"github.com/pepfleet/pepfleet/internal/cli"
	_ "github.com/pepfleet/pepfleet/internal/hugepage/startup" // It prepares the heap before any library is initialised.
)

// source has the SDK, which "pepfleet plugins new" copies into a plugin. No package
// below internal can embed it, and the SDK would have to export it.
//
//go:embed sdk/*.go sdk/pluginv1 sdk/sdktest sdk/python/pepfleet_sdk.py
var source embed.FS

func main() { os.Exit(cli.Main(os.Args, source)) }
