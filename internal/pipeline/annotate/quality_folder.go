package annotate

import (
	"context"
	"io"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/outdir"
	"github.com/pepfleet/pepfleet/internal/peptide/quality"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/qcplot"
)

// QualityLayout describes the folder that WriteQuality fills.
func QualityLayout() outdir.Layout {
	return outdir.Layout{Marker: "runs.tsv", Files: map[string]outdir.Recognizer{
		"runs.tsv":     outdir.BeginsWith("run\tpeptides\tmissed_share\t"),
		"proteins.tsv": outdir.BeginsWith("protein\tpeptides\tcoverage\tobservable"),
		"lengths.tsv":  outdir.BeginsWith("run\tlength\tpeptides"),
		"report.html":  outdir.BeginsWith(report.PageOpening),
	}}
}

// WriteQuality saves the tables and the report, which shows the warnings too.
func WriteQuality(ctx context.Context, dir *outdir.Dir, r *quality.Result, warnings []string) error {
	return dir.Write(ctx, output.Files{
		"runs.tsv":     func(w io.Writer) error { return writeRuns(w, r.Runs) },
		"proteins.tsv": func(w io.Writer) error { return writeProteins(w, r.Proteins) },
		"lengths.tsv":  func(w io.Writer) error { return writeLengths(w, r.Runs) },
		"report.html":  func(w io.Writer) error { return qcplot.Page(r, warnings).Write(w) },
	})
}

func writeRuns(w io.Writer, runs []*quality.Run) error {
	t := table.NewTSV(w, "run peptides missed_share semi_share nonspecific_share median_length not_found")
	for _, run := range runs {
		t.Text(run.Name).Int(int64(run.Peptides)).Float(run.MissedShare(), run.SemiShare(), run.NonSpecificShare())
		t.Float(run.LengthQuantile(0.5)).Int(int64(run.NotFound)).End()
	}
	return t.Flush()
}

func writeProteins(w io.Writer, proteins []quality.Protein) error {
	t := table.NewTSV(w, "protein peptides coverage observable")
	for _, p := range proteins {
		t.Text(p.Name).Int(int64(p.Peptides)).Float(p.Coverage()).Int(int64(p.Observable)).End()
	}
	return t.Flush()
}

func writeLengths(w io.Writer, runs []*quality.Run) error {
	t := table.NewTSV(w, "run length peptides")
	for _, run := range runs {
		for length, n := range run.ByLength {
			if n > 0 {
				t.Text(run.Name).Int(int64(length), int64(n)).End()
			}
		}
	}
	return t.Flush()
}
