package indexcmd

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
)

func infoCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "info DIR",
		Short:   "Print the counts and settings of an index as JSON",
		Example: "  pepfleet index info peptides",
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return printInfo(cmd.Context(), args[0]) },
	}
}

// indexInfo is the manifest as people read it. It gives only the names of the enzymes and modifications that the manifest defines in full.
type indexInfo struct {
	Version int `json:"version"`
	pepindex.Counts
	pepindex.Source
	Files    int          `json:"files"`
	Bytes    int64        `json:"bytes"`
	Settings settingsInfo `json:"settings"`
}

type settingsInfo struct {
	Enzymes        []string            `json:"enzymes"`
	Missed         []int               `json:"missed"`
	Specificity    peptide.Specificity `json:"specificity"`
	ClipMet        bool                `json:"clip_met"`
	MinLength      int                 `json:"min_length,omitempty"`
	MaxLength      int                 `json:"max_length,omitempty"`
	MinMass        float64             `json:"min_mass,omitempty"`
	MaxMass        float64             `json:"max_mass,omitempty"`
	ILEqual        bool                `json:"il_equal"`
	Mass           peptide.MassType    `json:"mass"`
	FixedMods      []string            `json:"fixed_mods,omitempty"`
	Labels         []string            `json:"labels,omitempty"`
	Residues       []string            `json:"custom_residues,omitempty"`
	Miscleavage    []float64           `json:"miscleavage,omitempty"`
	Decoys         decoy.Method        `json:"decoys,omitempty"`
	Seed           uint64              `json:"seed"`
	MinProbability float64             `json:"min_probability,omitempty"`
}

func printInfo(ctx context.Context, location string) error {
	index, err := openWholeIndex(ctx, location)
	if err != nil {
		return err
	}
	defer index.Close()
	info := indexInfo{
		Version:  index.Version,
		Counts:   index.Counts,
		Source:   index.Source,
		Files:    len(index.Parts),
		Settings: describeSettings(index.Settings),
	}
	for _, part := range index.Parts {
		info.Bytes += part.Bytes
	}
	return output.WriteJSON(os.Stdout, info)
}

func describeSettings(s pepindex.Settings) settingsInfo {
	var fixedMods []string
	for _, rule := range s.Scheme.Rules {
		fixedMods = append(fixedMods, rule.Mod.Name+"@"+rule.Site.String())
	}
	return settingsInfo{
		Enzymes:        s.EnzymeNames(),
		Missed:         s.MissedList(),
		Specificity:    s.Specificity,
		ClipMet:        s.ClipMet,
		MinLength:      s.Limits.MinLength,
		MaxLength:      s.Limits.MaxLength,
		MinMass:        s.Limits.MinMass.Daltons(),
		MaxMass:        s.Limits.MaxMass.Daltons(),
		ILEqual:        s.ILEqual,
		Mass:           s.MassType,
		FixedMods:      fixedMods,
		Labels:         s.Chemistry.Labels,
		Residues:       slices.Sorted(maps.Keys(s.Chemistry.Custom)),
		Miscleavage:    s.MiscleavagePercents(),
		Decoys:         s.Decoys,
		Seed:           s.Seed,
		MinProbability: s.MinProbability,
	}
}
