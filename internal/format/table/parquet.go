package table

import (
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/pepfleet/pepfleet/internal/format/parquet/guard"
)

// parquetLines gives the header and the rows of a Parquet file. The items of a list are joined by ";".
type parquetLines struct {
	columns []*parquetColumn
	// rows counts the rows of the file, and given the lines that were returned, the header included.
	rows, given int64
	line, field []byte
}

type parquetColumn struct {
	name string
	// skipped columns are not decoded.
	skipped, repeated bool
	appendText        func([]byte, parquet.Value) []byte

	pages  *guard.Column
	page   parquet.Page
	values parquet.ValueReader
	// unread is the end of a batch, and valid while page is held.
	batch  [256]parquet.Value
	unread []parquet.Value
}

// asDamage tells the user what an error of the library may mean.
func asDamage(err *error) {
	if *err != nil && *err != io.EOF { //nolint:errorlint // a wrapped EOF is a truncation
		*err = fmt.Errorf("cannot read the Parquet file, which may be damaged or truncated: %s", (*err).Error())
	}
}

func openParquet(r *io.SectionReader) (p *parquetLines, err error) {
	defer asDamage(&err)
	defer guard.Contain(&err)
	file, err := guard.Open(r)
	if err != nil {
		return nil, err
	}
	p = &parquetLines{}
	for _, group := range file.Metadata().RowGroups {
		p.rows += group.NumRows
	}
	for _, c := range file.Columns() {
		name, _, _ := strings.Cut(strings.Join(c.Path(), "."), ".list.")
		p.columns = append(p.columns, &parquetColumn{
			name:       name,
			repeated:   c.MaxRepetitionLevel() > 0,
			appendText: textOf(c.Type()),
			pages:      c,
		})
	}
	return p, nil
}

// keepOnly spares the work for the columns that nobody reads from here on.
func (p *parquetLines) keepOnly(positions []int) {
	for i, c := range p.columns {
		c.skipped = !slices.Contains(positions, i)
	}
}

func (p *parquetLines) Next() (_ []byte, err error) {
	defer asDamage(&err)
	defer guard.Contain(&err)
	if p.given > max(p.rows, 0) || len(p.columns) == 0 {
		return nil, io.EOF
	}
	p.line = p.line[:0]
	for _, c := range p.columns {
		switch {
		case p.given == 0:
			p.line = appendField(p.line, []byte(c.name))
		case c.skipped:
			p.line = append(p.line, '_') // so that the row is not blank
		default:
			if p.field, err = c.appendCell(p.field[:0]); err != nil {
				return nil, fmt.Errorf("column %s: %w", c.name, err)
			}
			p.line = appendField(p.line, p.field)
		}
		p.line = append(p.line, '\t')
		if len(p.line) > maxRow {
			return nil, errLongRow
		}
	}
	p.given++
	return p.line[:len(p.line)-1], nil
}

// appendCell appends the column's value in the next row, or all the items of its list.
func (c *parquetColumn) appendCell(cell []byte) ([]byte, error) {
	if err := c.fill(); err != nil {
		return nil, err
	}
	for {
		if !c.unread[0].IsNull() {
			cell = c.appendText(cell, c.unread[0])
		}
		c.unread = c.unread[1:]
		if !c.repeated || len(cell) > maxRow {
			return cell, nil
		}
		switch err := c.fill(); {
		case errors.Is(err, io.EOF), err == nil && c.unread[0].RepetitionLevel() == 0: // the list has ended
			return cell, nil
		case err != nil:
			return nil, err
		}
		cell = append(cell, ';')
	}
}

// fill makes sure that there is an unread value.
func (c *parquetColumn) fill() (err error) {
	for len(c.unread) == 0 {
		if c.values == nil {
			parquet.Release(c.page)
			if c.page, err = c.pages.ReadPage(); err != nil {
				return err
			}
			c.values = c.page.Values()
		}
		n, err := c.values.ReadValues(c.batch[:])
		c.unread = c.batch[:n]
		switch {
		case errors.Is(err, io.EOF), n == 0 && err == nil:
			c.values = nil
		case err != nil:
			return err
		}
	}
	return nil
}

// textOf returns the function that appends a value of that type as text.
func textOf(t parquet.Type) func([]byte, parquet.Value) []byte {
	if t.LogicalType() == nil {
		return appendPhysical
	}
	switch logical := t.LogicalType().Value.(type) {
	case *format.IntType:
		if !logical.IsSigned {
			return appendUnsigned
		}
	case *format.DecimalType:
		if places := int(logical.Scale); places >= 0 && places < 100 {
			return func(dst []byte, v parquet.Value) []byte { return appendDecimal(dst, v, places) }
		}
	case *format.DateType:
		return func(dst []byte, v parquet.Value) []byte {
			return time.Unix(0, 0).UTC().AddDate(0, 0, int(v.Int32())).AppendFormat(dst, time.DateOnly)
		}
	}
	return appendPhysical
}

func appendPhysical(dst []byte, v parquet.Value) []byte {
	switch v.Kind() {
	case parquet.Float:
		return appendShortest(dst, float64(v.Float()), 32)
	case parquet.Double:
		return appendShortest(dst, v.Double(), 64)
	case parquet.ByteArray, parquet.FixedLenByteArray:
		return append(dst, v.ByteArray()...)
	default:
		return append(dst, v.String()...)
	}
}

func appendUnsigned(dst []byte, v parquet.Value) []byte {
	if v.Kind() == parquet.Int32 {
		return strconv.AppendUint(dst, uint64(v.Uint32()), 10)
	}
	return strconv.AppendUint(dst, v.Uint64(), 10)
}

func appendDecimal(dst []byte, v parquet.Value, places int) []byte {
	digits := new(big.Int)
	if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
		digits.SetString(v.String(), 10)
	} else {
		data := v.ByteArray()
		digits.SetBytes(data)
		if len(data) > 0 && data[0] >= 0x80 { // negative, in two's complement
			digits.Sub(digits, new(big.Int).Lsh(big.NewInt(1), uint(8*len(data))))
		}
	}
	scale := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(places)), nil)
	return append(dst, new(big.Rat).SetFrac(digits, scale).FloatString(places)...)
}
