package cli

import (
	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/worker"
)

func (a *app) compareCommands() []*cobra.Command { return nil }

func compareKinds(job.Tools) []worker.Kind { return nil }
