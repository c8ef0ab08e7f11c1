package output

import (
	"encoding/json"
	"io"
)

// WriteJSON writes a value as indented JSON, which people can read too.
func WriteJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}
