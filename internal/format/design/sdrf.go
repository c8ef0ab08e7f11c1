package design

import (
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/table"
)

const (
	sdrfFile   = "comment[data file]"
	sdrfSample = "source name"
)

// layout is the columns of one file. Those of the group follow groupColumn, and an SDRF file's label comes last.
type layout struct {
	columns []table.Column
	factors int
	isSDRF  bool
}

func layoutOf(header table.Names) layout {
	if header.Has("run") || !header.Has(sdrfSample) && !header.Has(sdrfFile) {
		return layout{columns: plainColumns, factors: 1}
	}
	l := layout{isSDRF: true, columns: []table.Column{
		runColumn:       {Name: sdrfFile},
		sampleColumn:    {Name: sdrfSample},
		fractionColumn:  {Name: "comment[fraction identifier]", Optional: true},
		replicateColumn: {Name: "comment[technical replicate]", Optional: true},
	}}
	for _, name := range header {
		if strings.HasPrefix(strings.ToLower(name), "factor value") {
			l.columns = append(l.columns, table.Column{Name: name})
			l.factors++
		}
	}
	l.columns = append(l.columns, table.Column{Name: "comment[label]", Optional: true})
	return l
}

// text is empty for the words by which SDRF says that there is no value.
func (l layout) text(t *table.Reader, column int) string {
	text := t.Text(column)
	if l.isSDRF && slices.Contains([]string{"not available", "not applicable", "anonymized"}, strings.ToLower(text)) {
		return ""
	}
	return text
}

func (l layout) checkLabel(t *table.Reader) {
	if !l.isSDRF {
		return
	}
	label := l.text(t, len(l.columns)-1)
	if label != "" && !strings.Contains(strings.ReplaceAll(strings.ToLower(label), "-", " "), "label free") {
		t.Fail("the sample is labelled (%s), so several samples share a run; only label-free studies can be quantified", label)
	}
}
