package files

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/report/chart"
)

// PlotFormat returns the format of a file's extension. Standard output gets SVG.
func PlotFormat(name string) (chart.Format, error) {
	if name == "-" {
		return chart.SVG, nil
	}
	format := chart.Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(name), ".")))
	if !slices.Contains(chart.Formats(), format) {
		return "", usage.Errorf("cannot tell the format of the plot %s: end its name in .svg, .png or .pdf", name)
	}
	return format, nil
}
