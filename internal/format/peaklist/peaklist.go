// Package peaklist reads centroided peaks: from lines of a mass and perhaps an intensity, from a table, or from an MGF file.
package peaklist

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/format/text"
)

const (
	maxLine = 1 << 20
	// maxPeaks is the most of one list.
	maxPeaks = 1_000_000
	// The middle peak of a list of peptides or fragments lies between these, if it is in daltons.
	lightestMedian, heaviestMedian = 50, 20_000
	// No ion of a peptide is lighter than this. A mass such as 1,163.6 that was cut at its comma is.
	lightestPeak = 10
)

// Peak has an intensity of NaN if the file gives none.
type Peak struct{ MZ, Intensity float64 }

// List is one spectrum.
type List struct {
	// Title is empty unless the file names its lists.
	Title string
	// Peaks ascend, and there is at least one unless the list is a spectrum of an MGF file.
	Peaks []Peak
}

// CheckUnit refuses a list whose masses cannot be those of peptides or fragments in daltons.
func (l List) CheckUnit() error {
	if len(l.Peaks) == 0 {
		return errors.New("the list has no peaks")
	}
	const wrongUnit = "the masses run from %g to %g, but their unit must be daltons (m/z); %s"
	first, median, last := l.Peaks[0].MZ, l.Peaks[len(l.Peaks)/2].MZ, l.Peaks[len(l.Peaks)-1].MZ
	switch {
	case median < lightestMedian:
		return fmt.Errorf(wrongUnit, first, last, "are they in kDa, or is the first column not the mass?")
	case median > heaviestMedian:
		return fmt.Errorf(wrongUnit, first, last, "are they in mDa, of whole proteins, or is the first column the intensity?")
	case first < lightestPeak:
		return fmt.Errorf(wrongUnit, first, last, "are some in kDa, or written with a mark between the thousands?")
	}
	return nil
}

// These are the titles that the columns of a table may have, the preferred first.
var (
	massTitles      = []string{"mh", "m+h", "m/z", "mass", "centroid mass", "peak"}
	intensityTitles = []string{"intensity", "intens", "int", "height", "abundance", "area"}
)

// parser takes one line after another.
type parser struct {
	lists []List
	// byTitle has the place of each list of a table.
	byTitle map[string]int
	// These are the places of the columns. One that the file lacks has -1.
	mass, intensity, title int
	// width is the number of titles in the header, and 0 if there is none.
	width             int
	isMGF, inSpectrum bool
}

// Read returns the lists of a file, in any compression and encoding that package text knows. file names it in errors.
func Read(r io.Reader, file string) ([]List, error) {
	decoded, err := text.NewReader(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	defer decoded.Close()
	p := parser{byTitle: map[string]int{}, intensity: 1, title: -1}
	lines := text.NewLines(decoded, maxLine)
	for {
		line, err := lines.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil {
			err = p.take(string(text.ToUTF8(line)))
		}
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", file, lines.Number, err)
		}
	}
	switch {
	case p.inSpectrum:
		return nil, fmt.Errorf("%s:%d: the file ends before END IONS; is it truncated?", file, lines.Number)
	case p.lists == nil:
		return nil, fmt.Errorf("%s has no peaks", file)
	}
	for _, list := range p.lists {
		slices.SortStableFunc(list.Peaks, func(a, b Peak) int { return cmp.Compare(a.MZ, b.MZ) })
	}
	return p.lists, nil
}

func (p *parser) take(whole string) error {
	line := strings.TrimSpace(whole)
	// In a table with a header, a tab at the start of a line ends an empty cell.
	row := strings.TrimLeft(strings.TrimRightFunc(whole, unicode.IsSpace), " ")
	switch {
	case strings.Trim(line, ",;\t \x1a") == "" || p.isComment(line):
		return nil
	case strings.EqualFold(line, "BEGIN IONS"):
		if p.inSpectrum || !p.isMGF && p.lists != nil {
			return errors.New("BEGIN IONS follows peaks that no END IONS has closed")
		}
		p.isMGF, p.inSpectrum = true, true
		p.lists = append(p.lists, List{})
		return nil
	case p.inSpectrum && strings.EqualFold(line, "END IONS"):
		p.inSpectrum = false
		return nil
	}
	key, value, isParameter := strings.Cut(line, "=")
	switch {
	case isParameter && p.inSpectrum && strings.EqualFold(key, "TITLE"):
		p.lists[len(p.lists)-1].Title = value
		return nil
	case isParameter && (p.isMGF || p.lists == nil && p.width == 0) && !strings.ContainsAny(key, " \t,<"):
		return nil
	case p.isMGF && !p.inSpectrum:
		return fmt.Errorf("expected BEGIN IONS, found %.40q", line)
	}
	if p.lists == nil && p.width == 0 && p.takeHeader(p.split(row)) {
		return nil
	}
	if p.mass == 0 {
		return p.takePeak(p.split(line))
	}
	return p.takeRow(row)
}

// isComment knows the marks of MGF. In a table, all but "#" may also begin a row, as in the list /data/spot7.
func (p *parser) isComment(line string) bool {
	if !strings.ContainsAny(line[:1], "#;!/") {
		return false
	}
	fields := p.split(line)
	isRow := line[0] != '#' && p.mass > 0 && p.mass < len(fields) && number(fields[p.mass]) > 0
	return !isRow
}

// takeRow reads a row of a table in which other columns come before the mass.
func (p *parser) takeRow(row string) error {
	fields := p.split(row)
	// Spaces cannot show an empty cell, or one of two words, and either would put another number in the place of the mass.
	isSpaced := !strings.ContainsAny(row, "\t;") && !p.commasSeparate(row)
	if isSpaced && len(fields) != p.width {
		return fmt.Errorf("the row has %d words and the header %d, so it is not clear which is the mass; separate the columns with tabs",
			len(fields), p.width)
	}
	return p.takePeak(fields)
}

// split takes a comma for a decimal mark, unless the header or a decimal point shows that it separates.
func (p *parser) split(line string) []string {
	var fields []string
	switch {
	case strings.Contains(line, "\t"):
		fields = strings.Split(line, "\t")
	case strings.Contains(line, ";"):
		fields = strings.Split(line, ";")
	case p.commasSeparate(line):
		fields = strings.Split(line, ",")
	default:
		fields = strings.Fields(line)
	}
	for i, field := range fields {
		fields[i] = strings.Trim(field, `" `)
	}
	return fields
}

func (p *parser) commasSeparate(line string) bool {
	beforeComma, _, hasComma := strings.Cut(line, ",")
	if !hasComma || strings.Contains(beforeComma, ".") && strings.Contains(beforeComma, " ") {
		return false
	}
	if p.width > 1 && !strings.Contains(line, " ") {
		return true
	}
	return strings.Trim(beforeComma, "0123456789 ") != ""
}

func (p *parser) takeHeader(names table.Names) bool {
	position := func(titles []string) int {
		for _, title := range titles {
			if at := names.Position(title); at >= 0 {
				return at
			}
		}
		return -1
	}
	if position(massTitles) < 0 {
		return false
	}
	p.mass, p.intensity, p.title = position(massTitles), position(intensityTitles), names.Position("list")
	p.width = len(names)
	return true
}

func (p *parser) takePeak(fields []string) error {
	field := func(at int) string {
		if at < 0 || at >= len(fields) {
			return ""
		}
		return fields[at]
	}
	peak := Peak{MZ: number(field(p.mass)), Intensity: number(field(p.intensity))}
	switch {
	case math.IsNaN(peak.MZ) || peak.MZ == 0:
		return fmt.Errorf("%.40q is not a mass; expected one peak on each line, with or without an intensity", field(p.mass))
	case math.IsNaN(peak.Intensity) && !table.HasNoValue([]byte(field(p.intensity))):
		return fmt.Errorf("%.40q is not an intensity", field(p.intensity))
	}
	list := p.listOf(field(p.title))
	if len(list.Peaks) == maxPeaks {
		return fmt.Errorf("the list has over %d peaks", maxPeaks)
	}
	list.Peaks = append(list.Peaks, peak)
	return nil
}

// listOf returns the list that a peak belongs to.
func (p *parser) listOf(title string) *List {
	if p.isMGF {
		return &p.lists[len(p.lists)-1]
	}
	if _, found := p.byTitle[title]; !found {
		p.byTitle[title] = len(p.lists)
		p.lists = append(p.lists, List{Title: title})
	}
	return &p.lists[p.byTitle[title]]
}

// number returns NaN for anything but a finite number that is not negative.
func number(field string) float64 {
	x, err := strconv.ParseFloat(strings.Replace(field, ",", ".", 1), 64)
	if err != nil || x < 0 || math.IsInf(x, 0) {
		return math.NaN()
	}
	return x
}
