// Pepfleet digests protein databases into peptides, on a laptop or on a fleet of workers.
package main

import (
	"os"

	"github.com/pepfleet/pepfleet/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args)) }
