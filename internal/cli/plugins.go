package cli

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/report"
)

func (a *app) pluginsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plugins",
		Short: "List, check and start writing plugins",
		Long: `A plugin is a program that gives pepfleet an enzyme, a scorer of peptides or a
scorer of matches. It is loaded with --plugin PATH, or from the plugin folder.`,
		Example: `  pepfleet plugins new dibasic
  pepfleet plugins check dibasic/dibasic
  pepfleet plugins list --plugin dibasic/dibasic`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	list := &cobra.Command{
		Use:     "list",
		Short:   "List the plugins, as TSV",
		Example: "  pepfleet plugins list --plugin-dir /opt/pepfleet/plugins",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return a.listPlugins(cmd.Context()) },
	}
	a.plugins.addFlags(list.Flags(), false)
	check := &cobra.Command{
		Use:   "check PATH",
		Short: "Run the conformance suite on a plugin",
		Long: `Check that a plugin starts, describes itself, gives valid answers for all letters
and lengths, and gives the same ones in another process, order and batch.`,
		Example: "  pepfleet plugins check ./pwm --plugin-option pwm.threshold=3",
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return a.checkPlugin(cmd.Context(), args[0]) },
	}
	a.plugins.addFlags(check.Flags(), true)
	cmd.AddCommand(list, check, a.newPluginCommand())
	return cmd
}

func (a *app) listPlugins(ctx context.Context) error {
	if err := a.plugins.open(ctx, ""); err != nil {
		return err
	}
	a.plugins.loadFolder(ctx)
	table := "name\tversion\tkinds\tcolumns\toptions\tsummary\tpath\n"
	for _, p := range a.plugins.loaded() {
		var options []string
		for _, o := range p.GetOptions() {
			options = append(options, fmt.Sprintf("%s=%q", o.GetName(), o.GetDefaultValue()))
		}
		table += strings.Join([]string{
			p.GetName(), p.GetVersion(), strings.Join(kindsOf(p), ";"), strings.Join(p.GetColumns(), ";"), strings.Join(options, " "), p.GetSummary(), p.Path,
		}, "\t") + "\n"
	}
	_, err := os.Stdout.WriteString(table)
	return err
}

func (a *app) checkPlugin(ctx context.Context, path string) error {
	if err := a.plugins.open(ctx, ""); err != nil {
		return err
	}
	p, err := a.plugins.Load(ctx, path)
	if err != nil {
		return err
	}
	ref, err := a.plugins.withOptions(p)
	if err == nil {
		err = a.plugins.checkOptionsHaveOwners(ctx)
	}
	if err != nil {
		return err
	}
	verdicts, failed := fmt.Sprintf("%s: %s\n", ref, strings.Join(kindsOf(p), ", ")), 0
	for _, o := range p.GetOptions() {
		verdicts += fmt.Sprintf("option %s (default %q): %s\n", o.GetName(), o.GetDefaultValue(), strings.Trim(fmt.Sprintf("%q", o.GetUsage()), `"`))
	}
	for _, result := range a.plugins.Conform(ctx, p, ref) {
		if result.Err == nil {
			verdicts += "ok     " + result.Name + "\n"
		} else {
			verdicts += fmt.Sprintf("FAILED %s: %v\n", result.Name, result.Err)
			failed++
		}
	}
	if _, err := os.Stdout.WriteString(verdicts); err != nil || failed == 0 {
		return err
	}
	return fmt.Errorf("plugin %s failed %s", ref.ID(), report.Counted(failed, "check"))
}
