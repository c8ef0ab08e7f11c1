package job

import (
	"bytes"
	"encoding/json"
	"fmt"
)

// DecodeSpec refuses a spec with settings that this worker would ignore.
func DecodeSpec[T any](encoded []byte, spec *T) error {
	decoder := json.NewDecoder(bytes.NewReader(encoded))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(spec); err != nil {
		return fmt.Errorf("this worker cannot read the job; is its pepfleet older than yours? %w", err)
	}
	return nil
}
