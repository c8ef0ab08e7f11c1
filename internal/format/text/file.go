package text

import (
	"fmt"
	"io"
	"os"
)

// maxFileSize bounds what ReadFile holds, whatever an archive unpacks to.
const maxFileSize = 256 << 20

// ReadFile returns a whole small file in UTF-8, with "\n" for line ends.
func ReadFile(path string) ([]byte, error) {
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
	data, err := io.ReadAll(io.LimitReader(r, maxFileSize+1))
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", path, err)
	case len(data) > maxFileSize:
		return nil, fmt.Errorf("%s: the file is over %d MB; is it the right one?", path, maxFileSize>>20)
	}
	return ToUTF8(data), nil
}
