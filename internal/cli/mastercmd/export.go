package mastercmd

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/pipeline/master"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/summary"
)

func exportCommand(term *terminal.Terminal) *cobra.Command {
	var dir string
	cmd := &cobra.Command{
		Use:   "export MASTER -o DIR",
		Short: "Write " + strings.Join(master.ExportNames(), ", ") + ", with synapter's columns",
		Args:  cobra.ExactArgs(1),
		RunE:  func(cmd *cobra.Command, args []string) error { return export(cmd.Context(), term, args[0], dir) },
	}
	cmd.Flags().StringVarP(&dir, "output", "o", "", "write the tables to `DIR`")
	return cmd
}

func export(ctx context.Context, term *terminal.Terminal, path, dir string) error {
	if dir == "" {
		return usage.Errorf("master export needs -o DIR")
	}
	if err := files.CheckFolder(dir, master.ExportNames(), []string{path}); err != nil {
		return err
	}
	summary.NoteInputs(ctx, path)
	m, err := master.Export(ctx, path, dir)
	if err != nil {
		return err
	}
	note := fmt.Sprintf("%s and %s, written to %s",
		report.Counted(len(m.Tables[0].Peptides), "peptide"), report.Counted(len(m.Library), "fragment"), dir)
	term.Report(note, countMaster(m.Master))
	return nil
}
