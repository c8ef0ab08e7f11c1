package job

import (
	"bytes"
	"encoding/gob"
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
