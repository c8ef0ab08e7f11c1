package features

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math"
	"reflect"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/spectrum"
)

// A task's result is its peaks and then its features, which may be too many for a receipt. Each field of each takes one word.
// Gob would not do: it numbers its types in the order in which a process meets them, so two workers could send different bytes.

const wordSize = 8

func sendAnswer(out output.Sink, a Answer) error {
	frames := &output.Frames{Sink: out}
	return cmp.Or(sendRows(frames, a.Peaks), sendRows(frames, a.Features), frames.Flush())
}

func sendRows[T spectrum.Peak | spectrum.Feature](frames *output.Frames, rows []T) error {
	var row T
	fields := fieldsOf(reflect.ValueOf(&row).Elem())
	for _, row = range rows {
		if err := frames.Reserve(wordSize * len(fields)); err != nil {
			return err
		}
		for _, field := range fields {
			frames.Bytes = binary.LittleEndian.AppendUint64(frames.Bytes, wordOf(field))
		}
	}
	return nil
}

// unpackAnswer reads the result of a task that had so many targets.
func unpackAnswer(data []byte, targets int) (a Answer, err error) {
	a.Peaks, data = cutRows[spectrum.Peak](data, targets)
	a.Features, data = cutRows[spectrum.Feature](data, math.MaxInt)
	if len(a.Peaks) != targets || len(data) > 0 {
		return Answer{}, errors.New("it has the wrong length")
	}
	return a, nil
}

// cutRows reads at most so many whole rows, and returns the data after them.
func cutRows[T spectrum.Peak | spectrum.Feature](data []byte, most int) (rows []T, rest []byte) {
	var row T
	fields := fieldsOf(reflect.ValueOf(&row).Elem())
	rows = make([]T, min(most, len(data)/(wordSize*len(fields))))
	for i := range rows {
		for _, field := range fields {
			setFromWord(field, binary.LittleEndian.Uint64(data))
			data = data[wordSize:]
		}
		rows[i] = row
	}
	return rows, data
}

// fieldsOf lists the numbers and switches of a struct, and of the structs inside it.
func fieldsOf(value reflect.Value) (fields []reflect.Value) {
	if value.Kind() != reflect.Struct {
		return []reflect.Value{value}
	}
	for i := range value.NumField() {
		fields = append(fields, fieldsOf(value.Field(i))...)
	}
	return fields
}

func wordOf(field reflect.Value) uint64 {
	switch {
	case field.CanFloat():
		return math.Float64bits(field.Float())
	case field.CanInt():
		return uint64(field.Int())
	case field.Bool():
		return 1
	}
	return 0
}

func setFromWord(field reflect.Value, word uint64) {
	switch {
	case field.CanFloat():
		field.SetFloat(math.Float64frombits(word))
	case field.CanInt():
		field.SetInt(int64(word))
	default:
		field.SetBool(word != 0)
	}
}
