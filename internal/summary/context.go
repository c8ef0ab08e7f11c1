package summary

import (
	"context"
	"io"
)

type inputsKey struct{}

// WithInputs returns a context in which NoteInputs and Tee add to a list, so that whatever opens a file can name it.
func WithInputs(ctx context.Context, inputs *Inputs) context.Context {
	return context.WithValue(ctx, inputsKey{}, inputs)
}

// NoteInputs is Inputs.Add for the list of a context. Without one it does nothing.
func NoteInputs(ctx context.Context, paths ...string) {
	if inputs, ok := ctx.Value(inputsKey{}).(*Inputs); ok {
		inputs.Add(paths...)
	}
}

// Tee is Inputs.Tee for the list of a context. Without one it returns r.
func Tee(ctx context.Context, path string, r io.Reader) io.Reader {
	if inputs, ok := ctx.Value(inputsKey{}).(*Inputs); ok {
		return inputs.Tee(path, r)
	}
	return r
}
