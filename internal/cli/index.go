package cli

import (
	"context"
	"maps"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/decoy"
	"github.com/pepfleet/pepfleet/internal/proteome"
)

func (a *app) indexCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "index",
		Short: "Build and search an index of the distinct peptides of any proteome",
		Long: `An index has each distinct peptide of a digest once, with its mass and its
proteins. It is a folder of Parquet files in order of mass, which DuckDB, pandas
and R read as it is. transfer --fasta and digest --index take one too.`,
		Example: `  pepfleet index build proteome.fasta.gz -m 2 --min-length 7 --max-length 50 -o peptides
  pepfleet index find peptides LVNELTEFAK
  pepfleet index find peptides --mass 1162.6234 --ppm 5
  pepfleet index export peptides --unique -o unique.fasta`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(a.indexBuildCommand(), indexInfoCommand(), a.indexFindCommand(), a.indexExportCommand())
	return cmd
}

// openWholeIndex refuses one with a file that is missing or cut short.
func openWholeIndex(ctx context.Context, location string) (*pepindex.Reader, error) {
	x, err := proteome.OpenOwnIndex(ctx, location)
	if err != nil {
		return nil, err
	}
	if err := x.CheckParts(); err != nil {
		x.Close()
		return nil, err
	}
	return x, nil
}

func indexInfoCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "info DIR",
		Short:   "Print the counts and settings of an index as JSON",
		Example: "  pepfleet index info peptides",
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return printIndexInfo(cmd.Context(), args[0]) },
	}
}

// indexInfo is a manifest for people: it names what that spells out.
type indexInfo struct {
	Version int `json:"version"`
	pepindex.Counts
	pepindex.Source
	Files    int   `json:"files"`
	Bytes    int64 `json:"bytes"`
	Settings struct {
		Enzymes     []string            `json:"enzymes"`
		Missed      []int               `json:"missed"`
		Specificity peptide.Specificity `json:"specificity"`
		ClipMet     bool                `json:"clip_met"`
		MinLength   int                 `json:"min_length,omitempty"`
		MaxLength   int                 `json:"max_length,omitempty"`
		MinMass     float64             `json:"min_mass,omitempty"`
		MaxMass     float64             `json:"max_mass,omitempty"`
		ILEqual     bool                `json:"il_equal"`
		Mass        peptide.MassType    `json:"mass"`
		FixedMods   []string            `json:"fixed_mods,omitempty"`
		Labels      []string            `json:"labels,omitempty"`
		Residues    []string            `json:"custom_residues,omitempty"`
		Miscleavage []float64           `json:"miscleavage,omitempty"`
		Decoys      decoy.Method        `json:"decoys,omitempty"`
		Seed        uint64              `json:"seed"`
	} `json:"settings"`
}

func printIndexInfo(ctx context.Context, location string) error {
	x, err := openWholeIndex(ctx, location)
	if err != nil {
		return err
	}
	defer x.Close()
	info := indexInfo{Version: x.Version, Counts: x.Counts, Source: x.Source, Files: len(x.Parts)}
	for _, part := range x.Parts {
		info.Bytes += part.Bytes
	}
	shown, s := &info.Settings, x.Settings
	shown.Enzymes, shown.Missed, shown.Specificity, shown.ClipMet = s.EnzymeNames(), s.MissedList(), s.Specificity, s.ClipMet
	shown.MinLength, shown.MaxLength = s.Limits.MinLength, s.Limits.MaxLength
	shown.MinMass, shown.MaxMass = s.Limits.MinMass.Daltons(), s.Limits.MaxMass.Daltons()
	shown.ILEqual, shown.Mass, shown.Decoys, shown.Seed = s.ILEqual, s.MassType, s.Decoys, s.Seed
	shown.Labels, shown.Residues, shown.Miscleavage = s.Chemistry.Labels, slices.Sorted(maps.Keys(s.Chemistry.Custom)), s.MiscleavagePercents()
	for _, rule := range s.Scheme.Rules {
		shown.FixedMods = append(shown.FixedMods, rule.Mod.Name+"@"+rule.Site.String())
	}
	return output.WriteJSON(os.Stdout, info)
}
