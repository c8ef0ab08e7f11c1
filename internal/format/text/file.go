package text

import (
	"fmt"
	"io"
	"os"
)

// ReadFile returns a whole small file in UTF-8, with "\n" for line ends.
func ReadFile(path string) ([]byte, error) { return ReadAtMost(path, 256<<20) }

// ReadAtMost is like ReadFile, but refuses a file whose text, once unpacked, is over limit bytes.
func ReadAtMost(path string, limit int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	r, err := NewReader(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	defer r.Close()
	data, err := io.ReadAll(io.LimitReader(r, int64(limit)+1))
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", path, err)
	case len(data) > limit:
		return nil, fmt.Errorf("%s: the file is over %d MB; is it the right one?", path, limit>>20)
	}
	return ToUTF8(data), nil
}
