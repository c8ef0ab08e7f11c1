package cli

import (
	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/worker"
)

func (a *app) indexCommands() []*cobra.Command { return nil }

func indexKinds(job.Tools) []worker.Kind { return nil }
