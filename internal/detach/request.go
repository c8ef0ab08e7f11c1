// Package detach queues jobs for the workers to dispatch, and is the part of a worker that does so.
//
// The queue is the job records. [Submit] stores a record with a [Request], and every worker's [Service] watches the records.
// A worker claims a job by writing its record, which only one can do, and then keeps writing it. When a record falls silent,
// another worker claims the job and runs it again from the start, which keeps whatever the output's ledger shows to be finished.
// The output folder has a lock of its own, in package lock, so a broker that forgets a claim cannot make two write at once.
//
// The package knows nothing of what a job does.
package detach

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
)

const (
	// requestVersion is that of a request's JSON layout. Every version must keep the keys version and build.
	requestVersion = 1
	// maxSettingsBytes bounds the settings as they are unpacked.
	maxSettingsBytes = 64 << 20
)

// ErrOtherRelease is wrapped by the error for settings that this build of pepfleet cannot read.
var ErrOtherRelease = errors.New("the job's settings are from another release of pepfleet than that of its worker")

// Request is what a worker needs to dispatch a job, beside the command's name in the record.
type Request struct {
	// Build, if set, is the build of pepfleet that the job's dispatcher and workers must have.
	Build string
	// Settings are the command's own.
	Settings []byte
}

// storedRequest is a Request in a record. Its settings are compressed.
type storedRequest struct {
	requestHeader
	Settings []byte `json:"settings"`
}

type requestHeader struct {
	Version int    `json:"version"`
	Build   string `json:"build,omitempty"`
}

func (r Request) encode() (json.RawMessage, error) {
	if len(r.Settings) > maxSettingsBytes {
		return nil, fmt.Errorf("the job's settings take %d MB, and may take %d MB", len(r.Settings)>>20, maxSettingsBytes>>20)
	}
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, err := packer.Write(r.Settings)
	if err := errors.Join(err, packer.Close()); err != nil {
		return nil, err
	}
	return json.Marshal(storedRequest{requestHeader{Version: requestVersion, Build: r.Build}, packed.Bytes()})
}

// headerOf is empty for a damaged request, which any worker may then claim and refuse.
func headerOf(data json.RawMessage) (header requestHeader) {
	_ = json.Unmarshal(data, &header)
	return header
}

func decodeRequest(data json.RawMessage) (Request, error) {
	header := headerOf(data)
	if header.Version > requestVersion {
		return Request{}, fmt.Errorf("%w: they have the newer version %d, and the worker reads version %d; upgrade the workers",
			ErrOtherRelease, header.Version, requestVersion)
	}
	settings, err := unpackSettings(data)
	if err != nil {
		return Request{}, fmt.Errorf("the job's settings are damaged: %w", err)
	}
	return Request{Build: header.Build, Settings: settings}, nil
}

func unpackSettings(data json.RawMessage) ([]byte, error) {
	var stored storedRequest
	if err := json.Unmarshal(data, &stored); err != nil {
		return nil, err
	}
	unpacker, err := gzip.NewReader(bytes.NewReader(stored.Settings))
	if err != nil {
		return nil, err
	}
	settings, err := io.ReadAll(io.LimitReader(unpacker, maxSettingsBytes+1))
	if len(settings) > maxSettingsBytes {
		return nil, errors.New("they are too large")
	}
	return settings, err
}
