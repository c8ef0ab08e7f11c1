package parts

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/lock"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/storage"
)

const (
	// manifestName is the file that says that a folder is complete.
	manifestName = "manifest.json"

	formatName = "pepfleet parts"
	// version also stands for how inputs are divided into parts.
	version = 1
)

// Plan is all that decides the bytes of a folder's parts.
type Plan struct {
	// Kind is the command, such as "digest".
	Kind string `json:"kind"`
	// Parameters are an object. They are published, so they must hold no secret.
	Parameters json.RawMessage `json:"parameters"`
	// PluginOptions are for the manifest's readers. Plans are compared by Parameters, which have their checksums.
	PluginOptions map[string]string   `json:"plugin_options,omitempty"`
	Inputs        []proteome.Checksum `json:"inputs"`
	// ShardBytes is that of the proteome.Division.
	ShardBytes int64 `json:"shard_bytes,omitempty"`
	// ManifestName, if set, replaces manifest.json.
	ManifestName string `json:"-"`
	// Fence is that of the dispatcher's lock on the folder. It changes no bytes.
	Fence lock.Fence `json:"-"`
}

// Manifest describes a complete folder. It has no times, so the same job gives the same bytes.
type Manifest struct {
	Format      string `json:"format"`
	Version     int    `json:"version"`
	Fingerprint string `json:"fingerprint"`
	Plan
	Rows    int64           `json:"rows"`
	Summary json.RawMessage `json:"summary,omitempty"`
	Parts   []Part          `json:"parts,omitempty"`
}

// Part describes a finished file.
type Part struct {
	Name   string `json:"name"`
	Rows   int64  `json:"rows"`
	Bytes  int64  `json:"bytes"`
	SHA256 string `json:"sha256"`
	// CRC32C finds damage several times faster.
	CRC32C string `json:"crc32c"`
	// Piped is that of the part's proteome.Shard.
	Piped string `json:"piped_sha256,omitempty"`
	// Details are whatever else the job wants to remember of the part.
	Details json.RawMessage `json:"details,omitempty"`
}

// contents describes the inputs without their names, since a file may be moved between two runs.
func contents(inputs []proteome.Checksum) (text string) {
	for _, in := range inputs {
		text += fmt.Sprintln(in.Bytes, in.SHA256, in.Blocks)
	}
	return text
}

func (p Plan) fingerprint() string {
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendln(nil, version, p.Kind, compact(p.Parameters), contents(p.Inputs), p.ShardBytes)))
}

func compact(value json.RawMessage) string {
	var text bytes.Buffer
	_ = json.Compact(&text, value) // An absent value gives "".
	return text.String()
}

// differences says how an earlier plan differs from this one, in words that follow "parts from".
func (p Plan) differences(earlier Plan) string {
	if earlier.Kind != p.Kind {
		return fmt.Sprintf("another command (%.40q)", earlier.Kind)
	}
	var now, then map[string]json.RawMessage
	if errors.Join(json.Unmarshal(p.Parameters, &now), json.Unmarshal(earlier.Parameters, &then)) != nil {
		return "other settings"
	}
	names := slices.Concat(slices.Collect(maps.Keys(now)), slices.Collect(maps.Keys(then)))
	names = slices.DeleteFunc(names, func(name string) bool { return compact(now[name]) == compact(then[name]) })
	slices.Sort(names)
	if len(names) > 0 {
		return "other settings (" + strings.Join(slices.Compact(names), ", ") + ")"
	}
	if contents(p.Inputs) == contents(earlier.Inputs) {
		return "another version of pepfleet"
	}
	return otherInput
}

const otherInput = "a different input"

// readManifest returns an error that wraps fs.ErrNotExist if the folder is not complete.
func readManifest(ctx context.Context, store storage.Store, name string) (*Manifest, error) {
	data, err := readFile(ctx, store, name)
	if err != nil {
		return nil, err
	}
	m := new(Manifest)
	switch err := json.Unmarshal(data, m); {
	case m.Format == formatName && m.Version > version:
		return nil, fmt.Errorf("%s has version %d, but this pepfleet knows only %d; use a newer one", name, m.Version, version)
	case err != nil || m.Format != formatName:
		return nil, fmt.Errorf("%s is damaged, or is not pepfleet's; remove it or choose another folder", name)
	}
	return m, nil
}

func readFile(ctx context.Context, store storage.Store, name string) ([]byte, error) {
	const most = 1 << 30
	file, err := store.Open(ctx, name)
	if err != nil {
		return nil, err
	}
	r := storage.Stream(file)
	defer r.Close()
	return io.ReadAll(io.LimitReader(r, most))
}

func writeJSON[T any](ctx context.Context, store storage.Store, name string, value T) error {
	return storage.Write(ctx, store, name, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(value)
	})
}
