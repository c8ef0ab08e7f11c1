package storage

import (
	"context"
	"errors"
	"io/fs"
	"net/http"
	"os"
	"path"

	"github.com/minio/minio-go/v7"
)

// WriteNew lets others see the file empty for a moment, since not every file system can link a whole file to a new name.
func (f folder) WriteNew(_ context.Context, name string, data []byte) error {
	if err := f.root.MkdirAll(path.Dir(name), 0o777); err != nil {
		return f.wrapError("write", name, err)
	}
	file, err := f.root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return f.wrapError("write", name, err)
	}
	_, err = file.Write(data)
	return f.wrapError("write", name, errors.Join(err, file.Close()))
}

func (b bucket) WriteNew(ctx context.Context, name string, data []byte) error {
	key, err := b.key(name)
	if err != nil {
		return err
	}
	var ifAbsent minio.PutObjectOptions
	ifAbsent.SetMatchETagExcept("*")
	err = b.put(ctx, key, data, ifAbsent)
	switch minio.ToErrorResponse(err).StatusCode {
	case http.StatusPreconditionFailed, http.StatusConflict:
		err = fs.ErrExist
	case http.StatusNotImplemented:
		// This server knows no conditions. Others ignore them, so the caller must read the file back in any case.
		err = b.put(ctx, key, data, minio.PutObjectOptions{})
	}
	return b.wrapError("write", key, err)
}
