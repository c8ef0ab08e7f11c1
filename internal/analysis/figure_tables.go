package analysis

import (
	"fmt"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

func (a *Analysis) writeCounts(w io.Writer) error {
	return table.WriteCSV(w, []table.Field[stage]{
		table.Text("stage", func(s stage) string { return s.name }),
		table.Number("ident", func(s stage) int { return s.ident }),
		table.Number("quant", func(s stage) int { return s.quant }),
		table.Number("features", func(s stage) int { return s.features }),
		table.Text("kept_if", func(s stage) string { return s.rule }),
	}, slices.Values(a.stages))
}

func (a *Analysis) writePerformance(w io.Writer) error {
	type figure struct {
		name  string
		value float64
	}
	p := &a.performance
	var figures []figure
	count := func(name string, n int) { figures = append(figures, figure{name, float64(n)}) }
	count("S", p.Transfers)
	count("I", len(a.ident.peptides))
	count("Q", len(a.quant.peptides))
	figures = append(figures, figure{"enrichment", p.Enrichment})
	count("venn_Q_only", p.OnlyIdentified)
	count("venn_S_only", p.OnlyTransferred)
	count("venn_both", p.Both)
	count("code_minus1", p.Codes[transfer.Shared])
	if a.fragments != nil {
		count("code_minus2", p.Codes[transfer.SharedAfterFragments])
	}
	count("code_0", p.Codes[0])
	count("code_1", p.Codes[1])
	count("code_2_or_more", len(a.matches)-p.Codes[transfer.Shared]-p.Codes[transfer.SharedAfterFragments]-p.Codes[0]-p.Codes[1])
	for _, code := range slices.Sorted(maps.Keys(p.Codes)) {
		if code > 1 {
			count(fmt.Sprint("code_", code), p.Codes[code])
		}
	}
	for _, agreement := range []transfer.Agreement{
		transfer.Agree, transfer.Disagree, transfer.OnlyTransfer, transfer.OnlyOwn, transfer.Neither, transfer.SharedFeature,
	} {
		count(string(agreement), p.Agreements[agreement])
	}
	count("transferred", p.Quantified[transfer.Transfer])
	count("rescued", p.Quantified[transfer.Rescue])
	count("copied", p.Quantified[transfer.Copy])
	count("quantified", len(a.matches)-p.Unquantified)
	count("unquantified", p.Unquantified)
	figures = append(figures, figure{"sum_Counts", p.IntensitySum})
	return table.WriteCSV(w, []table.Field[figure]{
		table.Text("name", func(f figure) string { return f.name }),
		table.Number("value", func(f figure) float64 { return f.value }),
	}, slices.Values(figures))
}

func (a *Analysis) writeQuantiles(w io.Writer) error {
	quantiles := func(name string, sizes []float64) table.Field[float64] {
		return table.Number(name, func(p float64) float64 { return transfer.Quantile(sizes, p) })
	}
	return table.WriteCSV(w, []table.Field[float64]{
		table.Number("prob", func(p float64) float64 { return p }),
		quantiles("ident_abs_ppm", transfer.SortedAbs(a.ident.peptides, (*transfer.Peptide).ErrorPPM)),
		quantiles("quant_abs_ppm", transfer.SortedAbs(a.quant.peptides, (*transfer.Peptide).ErrorPPM)),
		quantiles("abs_rt_residual", transfer.SortedAbs(a.anchors, a.residual)),
	}, slices.Values([]float64{0.25, 0.5, 0.75, 0.9, 0.91, 0.92, 0.93, 0.94, 0.95, 0.96, 0.97, 0.98, 0.99, 1}))
}

// writeFDR gives how many peptides are significant at some thresholds, before any filter.
func (a *Analysis) writeFDR(w io.Writer) error {
	type row struct {
		run, statistic   string
		threshold, share float64
		peptides         float64
	}
	var rows []row
	for _, r := range a.runs() {
		if r.Kind != Searched {
			continue
		}
		for _, statistic := range []struct {
			name string
			of   func(*transfer.Peptide) float64
		}{
			{"pval", func(p *transfer.Peptide) float64 { return p.P }},
			{"BH", func(p *transfer.Peptide) float64 { return p.BH }},
			{"Bonferroni", func(p *transfer.Peptide) float64 { return p.Bonferroni }},
			{"qval", func(p *transfer.Peptide) float64 { return p.Q }},
		} {
			for _, threshold := range []float64{0.001, 0.01, 0.05, 0.1} {
				n := 0.0
				for _, p := range r.assessed {
					if value := statistic.of(p); value <= threshold {
						n++
					} else if math.IsNaN(value) {
						n = value
					}
				}
				rows = append(rows, row{r.role, statistic.name, threshold, n / float64(len(r.assessed)), n})
			}
		}
	}
	return table.WriteCSV(w, []table.Field[row]{
		table.Text("run", func(r row) string { return r.run }),
		table.Text("statistic", func(r row) string { return r.statistic }),
		table.Number("threshold", func(r row) float64 { return r.threshold }),
		table.Number("peptides", func(r row) float64 { return r.peptides }),
		table.Number("share", func(r row) float64 { return r.share }),
	}, slices.Values(rows))
}

func (a *Analysis) writePeptideNumbers(w io.Writer) error {
	type row struct {
		run string
		transfer.Class
		distinct hits
	}
	var rows []row
	for _, r := range a.runs() {
		for _, class := range r.classes {
			rows = append(rows, row{r.role, class, r.Distinct[class.Name]})
		}
	}
	return table.WriteCSV(w, []table.Field[row]{
		table.Text("run", func(r row) string { return r.run }),
		table.Text("match_type", func(r row) string { return r.Name }),
		table.Number("regular", func(r row) int { return r.distinct.Targets }),
		table.Number("random", func(r row) int { return r.distinct.Decoys }),
		table.Number("regular_rows", func(r row) int { return r.Targets }),
		table.Number("random_rows", func(r row) int { return r.Decoys }),
		table.Number("pi0", func(r row) float64 { return r.Pi0 }),
	}, slices.Values(rows))
}
