package storage

import (
	"errors"
	"io/fs"
	"net/http"
	"slices"
	"syscall"

	"github.com/minio/minio-go/v7"
)

// outageError is that of a request to S3, or a download, that kept failing in a way that time may mend.
type outageError struct{ error }

func (e outageError) Unwrap() error { return e.error }

// IsTrouble reports whether an error comes from a disk or an object store that is full, failing or out of reach.
func IsTrouble(err error) bool {
	troubles := []error{syscall.ENOSPC, syscall.EDQUOT, syscall.EIO, syscall.ESTALE, syscall.ETIMEDOUT, syscall.ENOTCONN}
	return errors.As(err, new(outageError)) || slices.ContainsFunc(troubles, func(trouble error) bool { return errors.Is(err, trouble) })
}

// IsRefusal reports whether an error comes from a lack of permission.
func IsRefusal(err error) bool {
	answer, _ := errors.AsType[minio.ErrorResponse](err)
	return answer.StatusCode == http.StatusForbidden || errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS)
}
