// Package plugincmd has the command "plugins", which lists, checks and starts writing plugins.
package plugincmd

import (
	"context"
	"fmt"
	"io/fs"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/report"
)

// Plugins returns the command "plugins". source has the folder sdk, which a new plugin gets a copy of.
func Plugins(term *terminal.Terminal, plugins *pluginflags.Flags, source fs.FS) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plugins",
		Short: "List, check and start writing plugins",
		Long: `A plugin is a program that gives pepfleet an enzyme, a scorer of peptides or of
matches, or the objective of a grid search. It is loaded with --plugin PATH, or
from the plugin folder.`,
		Example: `  pepfleet plugins new dibasic
  pepfleet plugins check dibasic/dibasic
  pepfleet plugins list --plugin dibasic/dibasic`,
		Args: cobra.NoArgs,
		RunE: usage.ShowHelp,
	}
	cmd.AddCommand(listCommand(plugins), checkCommand(plugins), newCommand(term, source))
	return cmd
}

func listCommand(plugins *pluginflags.Flags) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list",
		Short:   "List the plugins, as TSV",
		Example: "  pepfleet plugins list --plugin-dir /opt/pepfleet/plugins",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return list(cmd.Context(), plugins) },
	}
	plugins.AddWithoutOptions(cmd.Flags())
	return cmd
}

func list(ctx context.Context, plugins *pluginflags.Flags) error {
	if err := plugins.Open(ctx, ""); err != nil {
		return err
	}
	plugins.LoadFolder(ctx)
	table := "name\tversion\tkinds\tcolumns\toptions\tsummary\tpath\tsha256\n"
	for _, p := range plugins.Loaded() {
		var options []string
		for _, option := range p.GetOptions() {
			options = append(options, fmt.Sprintf("%s=%q", option.GetName(), option.GetDefaultValue()))
		}
		table += strings.Join([]string{
			p.GetName(),
			p.GetVersion(),
			strings.Join(pluginflags.KindsOf(p), ";"),
			strings.Join(p.GetColumns(), ";"),
			strings.Join(options, " "),
			p.GetSummary(),
			p.Path,
			p.SHA256,
		}, "\t") + "\n"
	}
	_, err := os.Stdout.WriteString(table)
	return err
}

func checkCommand(plugins *pluginflags.Flags) *cobra.Command {
	var tolerance float64
	cmd := &cobra.Command{
		Use:   "check PATH",
		Short: "Run the conformance suite on a plugin",
		Long: `Check that a plugin starts, describes itself, gives valid answers for all letters
and lengths, and gives the same ones in another process, order and batch.`,
		Example: "  pepfleet plugins check ./pwm --plugin-option pwm.threshold=3",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return check(cmd.Context(), plugins, args[0], tolerance)
		},
	}
	cmd.Flags().Float64Var(&tolerance, "tolerance", 0, "let two scores or probabilities of one item differ by `X`")
	plugins.Add(cmd.Flags())
	return cmd
}

func check(ctx context.Context, plugins *pluginflags.Flags, path string, tolerance float64) error {
	if tolerance < 0 || math.IsNaN(tolerance) {
		return usage.Errorf("--tolerance must be 0 or more")
	}
	if err := plugins.Open(ctx, ""); err != nil {
		return err
	}
	p, err := plugins.Host.Load(ctx, path)
	if err != nil {
		return err
	}
	ref, err := plugins.WithOptions(p)
	if err != nil {
		return err
	}
	if err := plugins.CheckOptionsHaveOwners(ctx); err != nil {
		return err
	}
	withoutBuild := ref
	withoutBuild.SHA256 = ""
	page := fmt.Sprintf("%s: %s\n", withoutBuild, strings.Join(pluginflags.KindsOf(p), ", "))
	for _, option := range p.GetOptions() {
		// Quoting shows the control characters that a plugin might send to the terminal.
		help := strings.Trim(strconv.Quote(option.GetUsage()), `"`)
		page += fmt.Sprintf("option %s (default %q): %s\n", option.GetName(), option.GetDefaultValue(), help)
	}
	failed := 0
	for _, result := range plugins.Host.Conform(ctx, p, ref, tolerance) {
		if result.Err == nil {
			page += "ok     " + result.Name + "\n"
		} else {
			page += fmt.Sprintf("FAILED %s: %v\n", result.Name, result.Err)
			failed++
		}
	}
	if _, err := os.Stdout.WriteString(page); err != nil || failed == 0 {
		return err
	}
	return fmt.Errorf("plugin %s failed %s", ref.ID(), report.Counted(failed, "check"))
}
