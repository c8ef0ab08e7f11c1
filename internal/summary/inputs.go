package summary

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"hash"
	"io"
	"math"
	"os"
	"strings"
	"sync"

	"github.com/pepfleet/pepfleet/internal/storage"
)

// Unlimited is the budget with which every input gets its checksum.
const Unlimited = math.MaxInt64

// manifests are the files that stand for a folder of pepfleet's, since they hold the checksums of its other files.
var manifests = []string{"_manifest.json", "summary.json"}

// Inputs lists the files of a command, and takes their checksums in the background while the command works.
// Until Checksum is called it reads nothing, so a command of which no summary is wanted pays nothing.
type Inputs struct {
	mu   sync.Mutex
	list []*Input
	// byLocation has the same inputs, so that two spellings of a path give one entry.
	byLocation map[string]*Input
	// waiting are the files whose turn has not come.
	waiting []*Input
	budget  int64
	// idle is closed when the goroutine that reads the files has ended. It is nil if none runs.
	idle chan struct{}
	stop context.CancelFunc
}

// Add lists files, folders or s3:// locations. It ignores an empty path, and one that is listed already.
func (in *Inputs) Add(paths ...string) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.byLocation == nil {
		in.byLocation = map[string]*Input{}
	}
	for _, path := range paths {
		location := locationOf(path)
		if path != "" && in.byLocation[location] == nil {
			input := &Input{Path: path}
			in.byLocation[location] = input
			in.list = append(in.list, input)
			in.waiting = append(in.waiting, input)
		}
	}
	in.startReading()
}

// AddRead lists inputs that another process has read, with their checksums.
func (in *Inputs) AddRead(inputs []Input) {
	in.mu.Lock()
	defer in.mu.Unlock()
	for _, input := range inputs {
		in.list = append(in.list, &input)
	}
}

// Except returns the inputs that are not at any of some paths, with their checksums and with absolute paths.
func (in *Inputs) Except(ctx context.Context, paths []string) []Input {
	isExcepted := map[string]bool{}
	for _, path := range paths {
		isExcepted[locationOf(path)] = true
		for _, name := range manifests {
			isExcepted[locationOf(path+"/"+name)] = true
		}
	}
	var others Inputs
	for _, path := range in.Paths() {
		switch {
		case path == "-":
			others.Add(path)
		case !isExcepted[locationOf(path)]:
			others.Add(locationOf(path))
		}
	}
	others.Checksum(Unlimited)
	return others.await(ctx)
}

// Paths returns what has been added.
func (in *Inputs) Paths() (paths []string) {
	in.mu.Lock()
	defer in.mu.Unlock()
	for _, input := range in.list {
		paths = append(paths, input.Path)
	}
	return paths
}

// Checksum asks for the checksums of the inputs, past and future, as far as they fit into a budget of bytes.
// It never lowers a budget.
func (in *Inputs) Checksum(budget int64) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.budget = max(in.budget, budget)
	in.startReading()
}

// Tee lists an input that can be read only once, such as a pipe. It gets its checksum if the returned reader is read to its end.
func (in *Inputs) Tee(path string, r io.Reader) io.Reader {
	in.Add(path)
	if !in.isUnlimited() { // The size of a stream is not known.
		return r
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	input := in.byLocation[locationOf(path)]
	return &hashingReader{r: r, hash: sha256.New(), done: func(size int64, sum string) { in.set(input, Input{path, &size, sum}) }}
}

func (in *Inputs) isUnlimited() bool {
	in.mu.Lock()
	defer in.mu.Unlock()
	return in.budget == Unlimited
}

func locationOf(path string) string {
	if absolute, err := storage.Exact(path); err == nil {
		return absolute
	}
	return path
}

func (in *Inputs) set(input *Input, known Input) {
	in.mu.Lock()
	defer in.mu.Unlock()
	*input = known
}

// startReading needs the caller to hold mu.
func (in *Inputs) startReading() {
	if in.budget == 0 || in.idle != nil || len(in.waiting) == 0 {
		return
	}
	ctx, stop := context.WithCancel(context.Background())
	in.idle = make(chan struct{})
	in.stop = stop
	go func() {
		defer stop()
		for input, path := in.next(); input != nil; input, path = in.next() {
			if known, ok := in.read(ctx, path); ok {
				in.set(input, known)
			}
		}
	}()
}

// next returns the file whose turn it is. If there is none, it ends the turn of the goroutine that reads.
func (in *Inputs) next() (_ *Input, path string) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if len(in.waiting) == 0 {
		close(in.idle)
		in.idle = nil
		return nil, ""
	}
	input := in.waiting[0]
	in.waiting = in.waiting[1:]
	return input, input.Path
}

// spend takes a file's size from the budget, if it fits.
func (in *Inputs) spend(size int64) bool {
	in.mu.Lock()
	defer in.mu.Unlock()
	if size > in.budget {
		return false
	}
	if in.budget != Unlimited {
		in.budget -= size
	}
	return true
}

// read reports false for what is no file. It has no error to give, since the command reads the same file and tells of any fault.
func (in *Inputs) read(ctx context.Context, path string) (Input, bool) {
	if storage.IsS3(path) && !in.isUnlimited() { // Downloads cost money, so they are made only when every checksum is wanted.
		return Input{}, false
	}
	candidates := []string{path}
	for _, name := range manifests {
		candidates = append(candidates, strings.TrimSuffix(path, "/")+"/"+name)
	}
	for _, candidate := range candidates {
		file, err := openRegular(ctx, candidate)
		if err != nil {
			continue
		}
		defer file.Close()
		input := Input{Path: candidate, Bytes: new(file.Info().Size)}
		if in.spend(*input.Bytes) {
			input.SHA256 = checksum(ctx, file)
		}
		return input, true
	}
	return Input{}, false
}

// openRegular does not open a pipe, whose bytes the command would then miss.
func openRegular(ctx context.Context, path string) (storage.File, error) {
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if !storage.IsS3(path) {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || path == "-" {
			return nil, errors.New("it is not a regular file")
		}
	}
	return storage.OpenFile(ctx, path)
}

// checksum is empty unless the whole file could be read.
func checksum(ctx context.Context, file storage.File) string {
	const step = 4 << 20
	size := file.Info().Size
	content := file.Range(0, size)
	defer content.Close()
	sum := sha256.New()
	for left := size; left > 0; left -= step {
		if _, err := io.CopyN(sum, content, min(left, step)); err != nil || ctx.Err() != nil {
			return ""
		}
	}
	return hex.EncodeToString(sum.Sum(nil))
}

// await returns the inputs once their checksums are taken. When ctx ends, it gives up those that are missing.
func (in *Inputs) await(ctx context.Context) []Input {
	in.mu.Lock()
	idle, stop := in.idle, in.stop
	in.mu.Unlock()
	if idle != nil {
		select {
		case <-idle:
		case <-ctx.Done():
			stop()
		}
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	inputs := []Input{}
	for _, input := range in.list {
		inputs = append(inputs, *input)
	}
	return inputs
}

// hashingReader calls done when it has been read to its end.
type hashingReader struct {
	r    io.Reader
	hash hash.Hash
	size int64
	done func(size int64, sum string)
}

func (h *hashingReader) Read(p []byte) (int, error) {
	n, err := h.r.Read(p)
	h.hash.Write(p[:n])
	h.size += int64(n)
	if errors.Is(err, io.EOF) {
		h.done(h.size, hex.EncodeToString(h.hash.Sum(nil)))
	}
	return n, err
}
