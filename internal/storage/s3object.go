package storage

import (
	"context"
	"crypto/md5"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/minio/minio-go/v7"
)

const (
	// uploadPiece is what a writer holds in memory. All pieces of a file but the last have this size, as some servers demand.
	uploadPiece = 8 << 20
	// maxPieces is the most that S3 allows for one file.
	maxPieces = 10_000
	// stallTime is how long a download may bring nothing before its connection is given up.
	stallTime = time.Minute
	// downloadTries is how many connections in a row may bring nothing.
	downloadTries = 3
	// abortWait bounds the removal of an upload that is discarded.
	abortWait = 5 * time.Second
)

// object is a File that fails if it is replaced while it is read.
type object struct {
	bucket
	ctx       context.Context
	key, etag string
	info      Info
}

func (o *object) Info() Info { return o.info }

func (o *object) ReadAt(p []byte, offset int64) (int, error) {
	r := o.Range(offset, int64(len(p)))
	defer r.Close()
	n, err := io.ReadFull(r, p)
	if errors.Is(err, io.ErrUnexpectedEOF) && offset+int64(n) == o.info.Size {
		err = io.EOF
	}
	return n, err
}

func (o *object) Range(offset, length int64) io.ReadCloser {
	return &download{object: o, at: offset, end: min(offset+length, o.info.Size)}
}

// download reads a range of an object. If the connection breaks, as it does
// when the reader is slow, a new request goes on from where it broke.
type download struct {
	*object
	at, end int64
	body    io.ReadCloser // nil while no request is open
	cancel  context.CancelFunc
}

func (d *download) Read(p []byte) (n int, err error) {
	if d.at >= d.end {
		return 0, io.EOF
	}
	for try := 0; try < downloadTries && len(p) > 0; try++ {
		if d.body == nil {
			if err = d.request(); err != nil {
				return 0, d.wrapError("read", d.key, err)
			}
		}
		stalled := time.AfterFunc(stallTime, d.cancel)
		n, err = d.body.Read(p[:min(int64(len(p)), d.end-d.at)])
		stalled.Stop()
		if err != nil {
			_ = d.Close()
		}
		d.at += int64(n)
		if n > 0 {
			return n, nil
		}
	}
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	if err != nil { // The server has answered each request, and then broken off.
		err = outageError{err}
	}
	return 0, d.wrapError("read", d.key, err)
}

// request asks for the rest of the range, of the same version of the object.
func (d *download) request() error {
	var options minio.GetObjectOptions
	_ = options.SetMatchETag(d.etag) // This fails only for an empty tag, from a server that gives none.
	if err := options.SetRange(d.at, d.end-1); err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(d.ctx)
	var body io.ReadCloser
	err := d.client.retry(ctx, func() (err error) {
		body, _, _, err = d.client.GetObject(ctx, d.name, d.key, options)
		return err
	})
	if err != nil {
		cancel()
		return err
	}
	d.body, d.cancel = body, cancel
	return nil
}

func (d *download) Close() (err error) {
	if d.body != nil {
		err = d.body.Close()
		d.cancel()
		d.body = nil
	}
	return err
}

// upload is one request for a small file, and a multipart upload for a large one.
type upload struct {
	bucket
	ctx     context.Context
	key     string
	id      string // of the multipart upload, while there is one
	pending []byte
	pieces  []minio.CompletePart
}

func (u *upload) Write(p []byte) (written int, err error) {
	for written < len(p) {
		if len(u.pending) == uploadPiece {
			if err := u.send(); err != nil {
				return written, u.wrapError("write", u.key, err)
			}
		}
		size := min(len(p)-written, uploadPiece-len(u.pending))
		u.pending = append(u.pending, p[written:written+size]...)
		written += size
	}
	return written, nil
}

// contentMD5 lets the server refuse data that was damaged on its way. It is the one checksum that every server knows.
func contentMD5(data []byte) string {
	sum := md5.Sum(data)
	return base64.StdEncoding.EncodeToString(sum[:])
}

// put stores a file with one request.
func (b bucket) put(ctx context.Context, key string, data []byte, options minio.PutObjectOptions) error {
	checksum := contentMD5(data)
	return b.client.retry(ctx, func() error {
		body := newRequestBody(data)
		defer body.end()
		_, err := b.client.PutObject(ctx, b.name, key, body, int64(len(data)), checksum, "", options)
		return err
	})
}

// send uploads the pending bytes as the next piece.
func (u *upload) send() error {
	if len(u.pieces) == maxPieces {
		return fmt.Errorf("a file on S3 may have at most %d MiB", maxPieces*(uploadPiece>>20))
	}
	number := len(u.pieces) + 1
	options := minio.PutObjectPartOptions{Md5Base64: contentMD5(u.pending)}
	return u.client.retry(u.ctx, func() (err error) {
		if u.id == "" {
			if u.id, err = u.client.NewMultipartUpload(u.ctx, u.name, u.key, minio.PutObjectOptions{}); err != nil {
				return err
			}
		}
		body := newRequestBody(u.pending)
		defer body.end()
		piece, err := u.client.PutObjectPart(u.ctx, u.name, u.key, u.id, number, body, int64(len(u.pending)), options)
		if err != nil {
			return err
		}
		u.pieces = append(u.pieces, minio.CompletePart{PartNumber: number, ETag: piece.ETag})
		u.pending = u.pending[:0]
		return nil
	})
}

func (u *upload) Commit() error {
	if u.id == "" {
		return u.wrapError("write", u.key, u.put(u.ctx, u.key, u.pending, minio.PutObjectOptions{}))
	}
	if err := u.send(); err != nil { // Write always leaves some bytes pending.
		return u.wrapError("write", u.key, err)
	}
	err := u.client.retry(u.ctx, func() error {
		_, err := u.client.CompleteMultipartUpload(u.ctx, u.name, u.key, u.id, u.pieces, minio.PutObjectOptions{})
		return err
	})
	if err == nil {
		u.id = ""
	}
	return u.wrapError("write", u.key, err)
}

func (u *upload) Discard() {
	if u.id != "" {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(u.ctx), abortWait)
		defer cancel()
		_ = u.client.AbortMultipartUpload(ctx, u.name, u.key, u.id) // If this fails, RemoveUnfinished finds the upload.
	}
}
