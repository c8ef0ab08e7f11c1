package plgs

import (
	"bytes"
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"
)

// column is what a FIELD tag says: a name, in upper case, and a rank, which is the tag's POSITION.
type column struct {
	name string
	rank int
}

func positionOf(format []column, name string) int {
	return slices.IndexFunc(format, func(f column) bool { return f.name == name })
}

// rowParser reads an id and some numbers from rows whose fields are separated by space.
type rowParser struct {
	// names and positions are of the id and then of the numbers; a position is -1 if the field is absent.
	names     []string
	positions []int
	// named counts the fields that have a name, and width those of the first row.
	named, width int
	fields       [][]byte
	values       []float64
}

// newRowParser takes the first format that has the id, which is the first required field.
func newRowParser(formats iter.Seq2[int, []column], section string, required []string, optional ...string) (rowParser, error) {
	for _, format := range formats {
		if positionOf(format, required[0]) < 0 {
			continue
		}
		slices.SortStableFunc(format, func(a, b column) int { return cmp.Compare(a.rank, b.rank) })
		p := rowParser{names: slices.Concat(required, optional), named: len(format)}
		for i, name := range p.names {
			p.positions = append(p.positions, positionOf(format, strings.ToUpper(name)))
			if p.positions[i] < 0 && i < len(required) {
				return p, fmt.Errorf("the fields of <%s> do not include %s", section, name)
			}
		}
		return p, nil
	}
	return rowParser{}, fmt.Errorf(`no <FIELD NAME="%s"> comes before <%s>, so its columns are unknown`, required[0], section)
}

// nextField returns the next field, after any space and separators. The field is empty at the end of the text.
func nextField(text []byte, separator byte) (field, rest []byte) {
	start := 0
	for start < len(text) && (text[start] <= ' ' || text[start] == separator) {
		start++
	}
	end := start
	for end < len(text) && text[end] > ' ' && text[end] != separator {
		end++
	}
	return text[start:end], text[end:]
}

// parse returns numbers that are valid until the next call, and NaN for absent fields.
func (p *rowParser) parse(row []byte) (id int64, values []float64, err error) {
	p.fields, p.values = p.fields[:0], p.values[:0]
	for field, rest := nextField(row, ' '); len(field) > 0; field, rest = nextField(rest, ' ') {
		p.fields = append(p.fields, field)
	}
	if p.width == 0 {
		p.width = max(p.named, len(p.fields))
	}
	if len(p.fields) != p.width {
		return 0, nil, fmt.Errorf("the row has %d fields, not %d; is the file truncated?", len(p.fields), p.width)
	}
	for i, position := range p.positions[1:] {
		if position < 0 {
			p.values = append(p.values, math.NaN())
			continue
		}
		x, ok := parseAmount(p.fields[position])
		if !ok {
			return 0, nil, fmt.Errorf("field %s: %.40q is not a number from 0 up", p.names[i+1], p.fields[position])
		}
		p.values = append(p.values, x)
	}
	id, err = parseID(p.names[0], p.fields[p.positions[0]])
	return id, p.values, err
}

// parseAmount reads a finite number from 0 up. It also takes a decimal comma, since nothing here groups thousands.
func parseAmount(field []byte) (float64, bool) {
	x, err := strconv.ParseFloat(string(field), 64)
	if err != nil {
		x, err = strconv.ParseFloat(string(bytes.Replace(field, []byte(","), []byte("."), 1)), 64)
	}
	return x, err == nil && x >= 0 && x <= math.MaxFloat64
}

func parseID(name string, field []byte) (int64, error) {
	id, err := strconv.Atoi(string(field))
	if err != nil {
		return 0, fmt.Errorf("%s %.40q is not a whole number", name, field)
	}
	return int64(id), nil
}

// idIndex finds rows by id. It needs no memory for as long as the ids count up by one.
type idIndex struct {
	// The first counted of all the rows have the ids first, first+1, and so on. others has the rows of all other ids.
	first         int64
	counted, rows int
	others        map[int64]int
}

func (x *idIndex) row(id int64) (int, bool) {
	if offset := id - x.first; offset >= 0 && offset < int64(x.counted) {
		return int(offset), true
	}
	row, ok := x.others[id]
	return row, ok
}

func (x *idIndex) add(name string, id int64) error {
	if x.rows == 0 {
		*x = idIndex{first: id, others: map[int64]int{}}
	}
	switch _, repeated := x.row(id); {
	case repeated:
		return fmt.Errorf("%s %d has a second row; does the file hold several runs?", name, id)
	case x.counted == x.rows && id == x.first+int64(x.rows):
		x.counted++
	default:
		x.others[id] = x.rows
	}
	x.rows++
	return nil
}

func (x *idIndex) find(name string, field []byte, section string) (id int64, row int, err error) {
	if id, err = parseID(name, field); err != nil {
		return 0, 0, err
	}
	row, ok := x.row(id)
	if !ok {
		return 0, 0, fmt.Errorf("%s %d has no row in a <%s> before this line", name, id, section)
	}
	return id, row, nil
}
