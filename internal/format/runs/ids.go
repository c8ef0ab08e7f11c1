package runs

import (
	"bytes"
	"hash/fnv"
	"strconv"

	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// IDs has the text of the feature ids that are not plain whole numbers. Such
// an id is numbered by its hash, so tables agree on it without knowing of each other.
type IDs map[int64]string

// Text returns an id as its table has it, and nothing for transfer.NoID.
func (ids IDs) Text(id int64) string {
	if spelt, ok := ids[id]; ok || id == transfer.NoID {
		return spelt
	}
	return strconv.FormatInt(id, 10)
}

// number returns the number of an id, and keeps its text if that is not a plain whole number.
func (ids IDs) number(field []byte) int64 {
	// pandas writes 7.0 in a column of whole numbers that has gaps.
	digits := string(bytes.TrimSuffix(field, []byte(".0")))
	if id, err := strconv.ParseInt(digits, 10, 64); err == nil && id != transfer.NoID && strconv.FormatInt(id, 10) == digits {
		return id
	}
	field = text.ToUTF8(field)
	hash := fnv.New64a()
	hash.Write(field)
	id := -int64(hash.Sum64()>>2 | 1<<62) // far below any id that a table would give
	ids[id] = string(field)
	return id
}
