// Package master reads runs from files, builds their master, and tabulates
// which of them to combine. It runs in one process.
package master

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"math"
	"os"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/pepfleet/pepfleet/internal/format/masterfile"
	"github.com/pepfleet/pepfleet/internal/format/plgs"
	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
	"github.com/pepfleet/pepfleet/internal/transfer/ions"
	"github.com/pepfleet/pepfleet/internal/transfer/master"
)

// The roles of input files.
const (
	identRole     = "ident"
	fragmentsRole = "fragments"
)

// Sources are the files of a master, and how they are read. Errors name the flags that set them.
type Sources struct {
	// Files may include fragment files if Fragments has one, since a shell cannot tell where that list ends.
	Files, Fragments []string
	FDR              transfer.Limit
	Method           transfer.Method
	Reading          runs.Options
}

// Loaded is what the files hold, in their order.
type Loaded struct {
	// Runs are filtered by peptide FDR, and by nothing else.
	Runs []master.Run
	// Notes count the rows that were dropped.
	Warnings, Notes []string
	fragments       [][]fragment.Ion
	inputs          []masterfile.Input
}

// Load reads several files at once.
func (s Sources) Load(ctx context.Context) (*Loaded, error) {
	paths := slices.Concat(s.Fragments, s.Files)
	parts, errs := make([]Loaded, len(paths)), make([]error, len(paths))
	var readers errgroup.Group
	readers.SetLimit(runtime.GOMAXPROCS(0))
	for i, path := range paths {
		readers.Go(func() error {
			errs[i] = s.read(ctx, &parts[i], path, i < len(s.Fragments))
			return errs[i]
		})
	}
	if readers.Wait() != nil {
		return nil, cmp.Or(errs...) // the first by place, not by time
	}
	all, first := &Loaded{}, map[string]string{}
	for _, part := range parts {
		all.Runs, all.Warnings = append(all.Runs, part.Runs...), append(all.Warnings, part.Warnings...)
		all.Notes = append(all.Notes, part.Notes...)
		all.fragments, all.inputs = append(all.fragments, part.fragments...), append(all.inputs, part.inputs...)
		if in := part.inputs[0]; first[in.SHA256] == "" {
			first[in.SHA256] = in.Path
		} else {
			all.warnf("%s has the same contents as %s, so it counts twice and adds nothing", in.Path, first[in.SHA256])
		}
	}
	return all, nil
}

func (l *Loaded) warnf(format string, args ...any) {
	l.Warnings = append(l.Warnings, fmt.Sprintf(format, args...))
}

func (s Sources) read(ctx context.Context, l *Loaded, path string, isFragments bool) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	defer context.AfterFunc(ctx, func() { _ = file.Close() })()
	sum, role := sha256.New(), identRole
	src, err := table.Open(io.TeeReader(file, sum), path)
	if err != nil {
		return err
	}
	defer src.Close()
	switch {
	case masterfile.IsTable(src):
		err = fmt.Errorf("%s is a master already; give the runs that it was built from", path)
	case isFragments || plgs.IsFragments(src):
		role, err = fragmentsRole, s.readFragments(l, src)
	case len(s.Reading.Columns) == 0 && runs.IsPLGS(src):
		err = s.readPLGS(l, src)
	default:
		err = s.readReport(l, src)
	}
	if err == nil {
		l.inputs = []masterfile.Input{{Role: role, Path: path, SHA256: hex.EncodeToString(sum.Sum(nil))}}
	}
	return err
}

func (s Sources) readFragments(l *Loaded, src *table.Source) error {
	if len(s.Fragments) == 0 {
		return fmt.Errorf("%s has fragments, not identifications; only master build takes it, after --fragments", src.File())
	}
	rows, err := plgs.FragmentOptions{}.Read(src)
	l.fragments = append(l.fragments, rows)
	return err
}

func (s Sources) readPLGS(l *Loaded, src *table.Source) error {
	peptides, err := plgs.PeptidesOf(src)
	if err != nil {
		return err
	}
	peptides = slices.DeleteFunc(peptides, func(p *transfer.Peptide) bool { return p.Class == "" })
	for _, c := range transfer.Assess(peptides) {
		switch {
		case c.Targets == 0 || s.FDR.IsOff():
		case c.Decoys == 0:
			return fmt.Errorf("%s has no Random hits of match type %s, so there are no p-values to filter by; search again with a randomised database, or build with --fdr off", src.File(), c.Name)
		case math.IsNaN(c.Pi0) && s.Method == transfer.QValue:
			return fmt.Errorf("%s: the share of false %s peptides cannot be estimated, so there are no q-values; use --fdr-method bh", src.File(), c.Name)
		}
	}
	peptides = slices.DeleteFunc(peptides, func(p *transfer.Peptide) bool { return p.Decoy || p.Adjusted(s.Method) > float64(s.FDR) })
	if len(peptides) == 0 {
		return fmt.Errorf("%s has no Regular peptide of match type PepFrag1 or PepFrag2 that passes --fdr %s", src.File(), s.FDR)
	}
	l.Runs = append(l.Runs, master.Run{Name: src.File(), Peptides: peptides})
	return nil
}

func (s Sources) readReport(l *Loaded, src *table.Source) error {
	if !s.FDR.IsOff() {
		s.Reading.MaxQ = max(float64(s.FDR), math.SmallestNonzeroFloat64) // 0 would keep all
	}
	report, err := runs.ReadReport(src, s.Reading)
	if err != nil {
		return err
	}
	l.Warnings = append(l.Warnings, report.Notes...)
	for _, run := range report.Runs {
		name := src.File()
		if len(report.Runs) > 1 {
			name = masterfile.RunName(name, run.Name)
		}
		if len(run.Dropped) > 0 {
			l.Notes = append(l.Notes, fmt.Sprintf("%s: dropped of %d rows: %s", name, run.Rows, run.Drops()))
		}
		if peptides := ions.Collapse(run.Peptides()); len(peptides) > 0 {
			l.Runs = append(l.Runs, master.Run{Name: name, Peptides: peptides})
		} else {
			l.warnf("%s is left out: none of its rows was kept", name)
		}
	}
	if len(l.Runs) == 0 {
		return fmt.Errorf("%s has no identification to keep (%s)", src.File(), cmp.Or(report.Runs[0].Drops(), "no rows"))
	}
	return nil
}
