package job

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
)

// EncodeGob is for specs and inputs that hold NaN or infinity, which JSON cannot.
func EncodeGob[T any](value T) ([]byte, error) {
	var data bytes.Buffer
	err := gob.NewEncoder(&data).Encode(value)
	return data.Bytes(), err
}

// DecodeGob reads what EncodeGob wrote.
func DecodeGob[T any](data []byte) (value T, err error) {
	err = gob.NewDecoder(bytes.NewReader(data)).Decode(&value)
	return value, err
}

// DecodeSpec refuses a spec with settings that this worker would ignore.
func DecodeSpec[T any](encoded []byte, spec *T) error {
	decoder := json.NewDecoder(bytes.NewReader(encoded))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(spec); err != nil {
		return fmt.Errorf("this worker cannot read the job; is its pepfleet older than yours? %w", err)
	}
	return nil
}

// Produce turns a function that offers items, such as tasks, into a sequence that ends with its error.
func Produce[T any](produce func(offer func(T) error) error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		err := produce(func(item T) error {
			if !yield(item, nil) {
				return errAbandoned
			}
			return nil
		})
		if err != nil && !errors.Is(err, errAbandoned) {
			var none T
			yield(none, err)
		}
	}
}
