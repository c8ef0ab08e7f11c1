package e2e

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/sdk"
)

// model is an extended plugin of every kind. testdata/python/model.py is the same in Python.
type model struct {
	fault string
	noise float64
}

func serveModel() {
	m := new(model)
	options := flag.NewFlagSet("", flag.ContinueOnError)
	options.StringVar(&m.fault, "fault", "", "")
	options.Float64Var(&m.noise, "noise", 0, "")
	sdk.ServeExtended(sdk.Extended{
		Plugin:     sdk.Plugin{Name: "model", Version: "1", Options: options, Columns: []string{"seen", "third"}},
		Wants:      sdk.Wants{Protein: true, Peptidoform: true, Charge: true, Flank: 2},
		CutProtein: m.cut, Scars: []string{"Acetyl", "Amidated"},
		ScorePeptides: m.score, TextColumns: []string{"seen"},
		ScoreMatches: m.match,
		ScoreGrid: func(_ *sdk.Call, grid sdk.Grid) (scores []sdk.Value, _ error) {
			for cell := range grid.Cells {
				scores = append(scores, sdk.Number(float64(cell)))
			}
			return scores, nil
		},
		Load:   func() error { return map[string]error{"load": errors.New("the weights are missing")}[m.fault] },
		Digits: 3,
	})
}

// cut cuts after R, and after K unless the protein is described as resistant.
func (m *model) cut(call *sdk.Call, p sdk.Protein) (sites []sdk.Site, _ error) {
	if m.fault == "tell" {
		mods := lists.Map(p.Modifications, func(m sdk.Modification) string { return fmt.Sprintf("%s@%d=%.2f", m.Name, m.Position, m.Mass) })
		call.Warnf("%s|%s|%s|%d|%s", p.Name, p.Accession, p.Description, p.Offset, strings.Join(mods, " "))
	}
	afterK, afterR := sdk.Site{Probability: 0.9, CScar: "Amidated"}, sdk.Site{Probability: 0.5, NScar: "Acetyl"}
	switch m.fault {
	case "probability":
		afterK.Probability = 2
	case "scar":
		afterR.NScar = "Unknown"
	}
	for i := 1; i < len(p.Sequence); i++ {
		afterK.Position, afterR.Position = i, i
		if p.Sequence[i-1] == 'K' && !strings.Contains(p.Description, "resistant") {
			sites = append(sites, afterK)
		} else if p.Sequence[i-1] == 'R' {
			sites = append(sites, afterR)
		}
	}
	return sites, nil
}

// score shows all that it has seen of a peptide, and a third of its length.
func (m *model) score(call *sdk.Call, batch []sdk.Precursor) (rows [][]sdk.Value, _ error) {
	var seen []string
	for _, p := range batch {
		text := fmt.Sprintf("%s.%s.%s/%d", p.Before, p.Peptidoform, p.After, p.Charge)
		seen = append(seen, text)
		third := sdk.Number(float64(len(p.Sequence))/3 + m.noise*rand.Float64())
		if strings.Contains(p.Sequence, "X") {
			call.Warnf("X has no weight")
			third = sdk.Value{}
		} else if m.fault == "text" {
			third = sdk.Text("long")
		}
		rows = append(rows, []sdk.Value{sdk.Text(text), third})
	}
	slices.Sort(seen)
	switch {
	case len(slices.Compact(seen)) < len(batch):
		return nil, errors.New("an input came twice")
	case m.fault == "fail":
		return nil, errors.New("the licence has run out")
	case m.fault == "short":
		return rows[1:], nil
	}
	return rows, nil
}

// match accepts only peptides that end in K.
func (*model) match(_ *sdk.Call, pairs []sdk.Pair) ([]sdk.Value, error) {
	scores := make([]sdk.Value, len(pairs))
	for i, pair := range pairs {
		if math.Abs((pair.Feature.Mass/pair.Peptide.Mass-1)*1e6-pair.MassErrorPPM) > 0.1 {
			return nil, errors.New("the masses do not fit the error")
		}
		if strings.HasSuffix(pair.Peptide.Sequence, "K") {
			scores[i] = sdk.Number(-math.Abs(pair.MassErrorPPM))
		}
	}
	return scores, nil
}
