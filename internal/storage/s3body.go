package storage

import (
	"bytes"
	"errors"
	"sync"
)

// requestBody is the data of one request. A server may refuse a request before all of it was sent, and net/http then
// goes on reading. So the body cannot be rewound, which keeps the library from using it twice, and it is ended before its data changes.
type requestBody struct {
	mu sync.Mutex
	// data is nil once the request has ended.
	data *bytes.Reader
}

func newRequestBody(data []byte) *requestBody { return &requestBody{data: bytes.NewReader(data)} }

func (b *requestBody) Read(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.data == nil {
		return 0, errors.New("the request has ended")
	}
	return b.data.Read(p)
}

func (b *requestBody) end() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.data = nil
}
