package quantify

import (
	"bufio"
	"cmp"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/quantity"
)

// These are the columns of the tables, before those of any samples.
const (
	ionColumns     = "run ion protein intensity status q rt feature_id"
	peptideColumns = "peptidoform protein"
	proteinColumns = "protein peptides razor_peptides ions contaminant components ibaq_peptides"
	msstatsColumns = "ProteinName,PeptideSequence,PrecursorCharge,FragmentIon,ProductCharge,IsotopeLabelType," +
		"Condition,BioReplicate,Run,Intensity"
)

// reservedColumns are the names that no sample may have.
var reservedColumns = strings.Fields(peptideColumns + " " + proteinColumns)

func (r *result) sampleNames() []string {
	return lists.Map(r.samples, func(s sample) string { return s.name })
}

// The two long tables have a row for each run and ion, which may be a hundred million. Their text is therefore made
// once for each ion and each run, and only the numbers for each row.
const bufferBytes = 256 << 10

func (r *result) writeIons(w io.Writer) error {
	if err := table.NewTSV(w, ionColumns).Flush(); err != nil {
		return err
	}
	ofIon := make([][]byte, len(r.ions))
	for i, ion := range r.ions {
		text := append(table.AppendTSV([]byte("\t"), []byte(ion.String())), '\t')
		ofIon[i] = append(table.AppendTSV(text, []byte(r.groupOf[i])), '\t')
	}
	out := bufio.NewWriterSize(w, bufferBytes)
	var row table.Cell
	for _, run := range r.runs {
		name := table.AppendTSV(nil, []byte(run.Name))
		for i := range r.ions {
			row = append(append(row[:0], name...), ofIon[i]...)
			row = append(appendMeasured(row, run.intensity[i]), '\t')
			row = append(append(row, run.status[i].String()...), '\t')
			if _, err := out.Write(run.appendDetails(row, i)); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}

// appendMeasured writes an intensity with all the digits that it was given with.
func appendMeasured(row table.Cell, x float64) table.Cell {
	if math.IsNaN(x) || x == math.Trunc(x) {
		return row.Float(x)
	}
	// Most tools give a few decimals, and whole numbers are written four times as fast as the shortest decimal is found.
	const scale, largest = 10_000, 1e11
	if scaled := int64(math.Round(x * scale)); x < largest && float64(scaled)/scale == x {
		row = append(row.Int(scaled/scale), '.')
		for rest := scaled % scale; rest > 0; rest = rest * 10 % scale {
			row = append(row, byte('0'+rest*10/scale))
		}
		return row
	}
	return strconv.AppendFloat(row, x, 'f', -1, 64)
}

// appendDetails ends a row of the table of ions.
func (r *run) appendDetails(row []byte, ion int) []byte {
	if r.q == nil {
		return append(row, "\t\t\n"...)
	}
	if q := float64(r.q[ion]); !math.IsNaN(q) {
		row = strconv.AppendFloat(row, q, 'g', -1, 32)
	}
	row = append(row, '\t')
	if rtMin := float64(r.rtMin[ion]); !math.IsNaN(rtMin) {
		row = strconv.AppendFloat(row, rtMin, 'f', -1, 32)
	}
	row = table.AppendTSV(append(row, '\t'), []byte(r.ids.Text(r.featureID[ion])))
	return append(row, '\n')
}

// writeMSstats leaves out the ions without a protein, and the runs that failed. MSstats normalises, so the intensities are as measured.
func (r *result) writeMSstats(w io.Writer) error {
	hasFractions := slices.ContainsFunc(r.runs, func(other *run) bool { return other.Fraction != r.runs[0].Fraction })
	out := bufio.NewWriterSize(w, bufferBytes)
	header := msstatsColumns
	if hasFractions {
		header += ",Fraction"
	}
	_, _ = out.WriteString(header + "\n") // out repeats its error
	ofIon := make([]table.Cell, len(r.ions))
	for i, ion := range r.ions {
		text := append(append(table.Cell{}.Text(r.groupOf[i]), ',').Text(ion.peptidoform), ',')
		ofIon[i] = append(text.Int(int64(ion.charge)), ",NA,NA,L,"...)
	}
	var row table.Cell
	for _, run := range r.runs {
		ofRun := append(table.Cell{}.Text(cmp.Or(run.Group, run.Sample)), ',')
		ofRun = append(append(ofRun.Text(run.Sample), ',').Text(run.Name), ',')
		ending := "\n"
		if hasFractions {
			ending = "," + strconv.Itoa(run.Fraction) + "\n"
		}
		for i, x := range run.intensity {
			if r.groupOf[i] == "" || run.failure != nil {
				continue
			}
			row = appendMeasured(append(append(row[:0], ofIon[i]...), ofRun...), x)
			if math.IsNaN(x) {
				row = append(row, "NA"...)
			}
			if _, err := out.Write(append(row, ending...)); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}

// endsPeptide reports whether an ion is the last of its peptidoform, whose ions are neighbours.
func (r *result) endsPeptide(ion int) bool {
	next := ion + 1
	return next == len(r.ions) || r.ions[next].peptidoform != r.ions[ion].peptidoform || r.groupOf[next] != r.groupOf[ion]
}

func (r *result) writePeptides(w io.Writer) error {
	t := table.NewTSV(w, peptideColumns, r.sampleNames()...)
	var charges []int
	for i, ion := range r.ions {
		charges = append(charges, i)
		if r.endsPeptide(i) {
			t.Text(ion.peptidoform, r.groupOf[i]).Float(quantity.SumCharges(r.bySample.Select(charges))...).End()
			charges = charges[:0]
		}
	}
	return t.Flush()
}

func (r *result) writeProteins(w io.Writer) error {
	t := table.NewTSV(w, proteinColumns, r.sampleNames()...)
	for _, p := range r.proteins {
		t.Text(p.name).Int(int64(p.peptides), int64(p.razor), int64(p.measuredIons)).Text(strconv.FormatBool(p.isContaminant()))
		t.Float(countIf(p.Components > 0, p.Components), countIf(r.hasDatabase, p.observable)).Float(p.Values...).End()
	}
	return t.Flush()
}

func countIf(isKnown bool, count int) float64 {
	if !isKnown {
		return math.NaN()
	}
	return float64(count)
}
