package cli

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/report/transferplot"
)

// plotFormat is that of the file's extension. Standard output gets SVG.
func plotFormat(name string) (chart.Format, error) {
	if name == "-" {
		return chart.SVG, nil
	}
	format := chart.Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(name), ".")))
	if !slices.Contains(chart.Formats(), format) {
		return "", usagef("cannot tell the format of the plot %s: end its name in .svg, .png or .pdf", name)
	}
	return format, nil
}

func (a *app) savePlot(figure chart.Figure, name string) error {
	format, err := plotFormat(name)
	if err != nil {
		return err
	}
	return a.writeWhole(name, func(w io.Writer) error { return figure.Write(w, chart.Output{Format: format}) })
}

// writeWhole names the file only once it is complete.
func (a *app) writeWhole(name string, write func(io.Writer) error) error {
	out, err := openDestination(name, nil)
	if err != nil {
		return err
	}
	defer out.Discard()
	if err := write(out); err != nil {
		return err
	}
	if err = out.Commit(); err == nil && name != "-" {
		a.talk.notef("wrote %s", name)
	}
	return err
}

// axisRange is a flag for two numbers, FROM:TO.
type axisRange transferplot.Range

func (*axisRange) Type() string { return "FROM:TO" }

func (r *axisRange) String() string {
	if *r == (axisRange{}) {
		return ""
	}
	return fmt.Sprintf("%g:%g", r.Low, r.High)
}

func (r *axisRange) Set(text string) error {
	from, to, _ := strings.Cut(strings.Replace(text, ",", ":", 1), ":")
	low, lowErr := strconv.ParseFloat(strings.TrimSpace(from), 64)
	high, highErr := strconv.ParseFloat(strings.TrimSpace(to), 64)
	if lowErr != nil || highErr != nil || !(low < high) || math.IsInf(high-low, 0) {
		return errors.New("expected two numbers, the smaller first, as in 40:60")
	}
	*r = axisRange{Low: low, High: high}
	return nil
}

func floats(amounts []amount) (values []float64) {
	for _, a := range amounts {
		values = append(values, float64(a))
	}
	return values
}
