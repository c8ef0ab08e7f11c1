package cli

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/report/transferplot"
)

func (a *app) savePlot(figure chart.Figure, name string) error {
	format, err := files.PlotFormat(name)
	if err != nil {
		return err
	}
	return files.WriteWhole(a.term, name, func(w io.Writer) error { return figure.Write(w, chart.Output{Format: format}) })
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
