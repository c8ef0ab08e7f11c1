package storage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/s3utils"
)

const s3Scheme = "s3://"

// IsS3 tells an s3:// URL from a path.
func IsS3(location string) bool { return strings.HasPrefix(location, s3Scheme) }

// cleanS3 returns an s3:// location without final slashes. It refuses one that a server might resolve to another prefix.
func cleanS3(location string) (string, error) {
	rest := strings.TrimRight(strings.TrimPrefix(location, s3Scheme), "/")
	if name, _, _ := strings.Cut(rest, "/"); s3utils.CheckValidBucketName(name) != nil || strings.Contains(name, ":") {
		// The location is not quoted, in case it holds a password.
		return "", errors.New("expected s3://BUCKET/PREFIX; the endpoint and the keys come from the AWS_* variables")
	}
	if !isPlainKey(rest) {
		return "", fmt.Errorf(`cannot use %s: it must not have "..", "." or an empty name between slashes`, location)
	}
	return s3Scheme + rest, nil
}

func isPlainKey(key string) bool {
	return fs.ValidPath(key) && key != "." && !strings.Contains(key, `\`)
}

// bucket is a Store below a prefix, which is empty or ends in a slash.
type bucket struct {
	client       *s3Service
	name, prefix string
}

// newBucket takes a location from cleanS3.
func newBucket(location string) (b bucket, err error) {
	b.name, b.prefix, _ = strings.Cut(strings.TrimPrefix(location, s3Scheme)+"/", "/")
	b.client, err = s3Client()
	return b, err
}

func (bucket) Close() error { return nil }

// key returns the S3 key of a name, and refuses a name that could lead out of the prefix.
func (b bucket) key(name string) (string, error) {
	if !isPlainKey(name) {
		return "", b.wrapError("use", b.prefix+name, fs.ErrInvalid)
	}
	return b.prefix + name, nil
}

// wrapError says what could not be done to which key. It returns nil for nil.
func (b bucket) wrapError(verb, key string, err error) error {
	switch minio.ToErrorResponse(err).Code {
	case minio.NoSuchKey:
		err = fs.ErrNotExist
	case minio.AccessDenied, "InvalidAccessKeyId", "SignatureDoesNotMatch":
		err = fmt.Errorf("%w (check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE)", err)
	}
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot %s %s%s/%s: %w", verb, s3Scheme, b.name, key, err)
}

// check finds a wrong endpoint, key or bucket. Access may be limited to the prefix, so it lists only that.
func (b bucket) check(ctx context.Context) error {
	err := b.client.retry(ctx, func() error {
		for object := range b.client.ListObjectsIter(ctx, b.name, minio.ListObjectsOptions{Prefix: b.prefix, MaxKeys: 1}) {
			return object.Err
		}
		return nil
	})
	return cmp.Or(context.Cause(ctx), b.wrapError("open", b.prefix, err))
}

// listObjects returns a whole listing, or an error.
func (b bucket) listObjects(ctx context.Context, options minio.ListObjectsOptions) (objects []minio.ObjectInfo, err error) {
	err = b.client.retry(ctx, func() error {
		objects = nil
		for object := range b.client.ListObjectsIter(ctx, b.name, options) {
			if object.Err != nil {
				return object.Err
			}
			objects = append(objects, object)
		}
		return nil
	})
	return objects, cmp.Or(context.Cause(ctx), err)
}

func (b bucket) Open(ctx context.Context, name string) (File, error) {
	key, err := b.key(name)
	if err != nil {
		return nil, err
	}
	var info minio.ObjectInfo
	err = b.client.retry(ctx, func() (err error) {
		info, err = b.client.StatObject(ctx, b.name, key, minio.StatObjectOptions{})
		return err
	})
	if err != nil {
		return nil, b.wrapError("read", key, err)
	}
	return &object{bucket: b, ctx: ctx, key: key, etag: info.ETag, info: objectInfo(key, info)}, nil
}

func objectInfo(key string, info minio.ObjectInfo) Info {
	return Info{Name: path.Base(key), Size: info.Size, Modified: info.LastModified}
}

func (b bucket) Create(ctx context.Context, name string) (Writer, error) {
	key, err := b.key(name)
	if err != nil {
		return nil, err
	}
	if err := b.client.checkWritable(); err != nil {
		return nil, b.wrapError("write", key, err)
	}
	return &upload{bucket: b, ctx: ctx, key: key}, nil
}

func (b bucket) List(ctx context.Context, folder string) (files []Info, err error) {
	prefix := b.prefix
	if path.Clean(folder) != "." {
		if prefix, err = b.key(path.Clean(folder)); err != nil {
			return nil, err
		}
		prefix += "/"
	}
	objects, err := b.listObjects(ctx, minio.ListObjectsOptions{Prefix: prefix})
	if err != nil {
		return nil, b.wrapError("list", prefix, err)
	}
	for _, object := range objects {
		if !strings.HasSuffix(object.Key, "/") {
			files = append(files, objectInfo(object.Key, object))
		}
	}
	slices.SortFunc(files, func(a, b Info) int { return strings.Compare(a.Name, b.Name) })
	return files, nil
}

func (b bucket) RemoveAll(ctx context.Context, name string) error {
	key, err := b.key(name)
	if err != nil {
		return err
	}
	within := func(other string) bool { return other == key || strings.HasPrefix(other, key+"/") }
	listed, err := b.listObjects(ctx, minio.ListObjectsOptions{Prefix: key, Recursive: true})
	if err != nil {
		return b.wrapError("remove", key, err)
	}
	var objects []minio.ObjectInfo
	for _, object := range listed {
		if within(object.Key) {
			objects = append(objects, minio.ObjectInfo{Key: object.Key})
		}
	}
	if err := b.client.retry(ctx, func() error { return b.removeObjects(ctx, objects) }); err != nil {
		return b.wrapError("remove", key, err)
	}
	return b.abortUploads(ctx, key, within)
}

func (b bucket) removeObjects(ctx context.Context, objects []minio.ObjectInfo) error {
	results, err := b.client.RemoveObjectsWithIter(ctx, b.name, slices.Values(objects), minio.RemoveObjectsOptions{})
	if err != nil {
		return err
	}
	for result := range results {
		if result.Err != nil {
			return result.Err
		}
	}
	return nil
}

func (b bucket) RemoveUnfinished(ctx context.Context, chosen func(string) bool) error {
	return b.abortUploads(ctx, b.prefix, func(key string) bool {
		name, ok := strings.CutPrefix(key, b.prefix)
		return ok && !strings.Contains(name, "/") && chosen(name)
	})
}

// abortUploads removes the chosen ones of the unfinished multipart uploads below a prefix.
func (b bucket) abortUploads(ctx context.Context, prefix string, chosen func(key string) bool) error {
	err := b.client.retry(ctx, func() error { return b.abortUploadsOnce(ctx, prefix, chosen) })
	return b.wrapError("remove unfinished uploads from", prefix, err)
}

func (b bucket) abortUploadsOnce(ctx context.Context, prefix string, chosen func(key string) bool) (err error) {
	for u := range b.client.ListIncompleteUploads(ctx, b.name, prefix, true) {
		switch {
		case minio.ToErrorResponse(u.Err).Code == minio.AccessDenied: // Listing uploads is a separate right, which a job can do without.
		case u.Err != nil:
			err = errors.Join(err, u.Err)
		case chosen(u.Key):
			failure := b.client.AbortMultipartUpload(ctx, b.name, u.Key, u.UploadID)
			if minio.ToErrorResponse(failure).Code != minio.NoSuchUpload {
				err = errors.Join(err, failure)
			}
		}
	}
	return err
}
