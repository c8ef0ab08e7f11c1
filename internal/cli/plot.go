package cli

import "github.com/spf13/cobra"

func (a *app) plotCommands() []*cobra.Command { return nil }
