package job

import (
	"context"

	"github.com/pepfleet/pepfleet/internal/plugin"
)

// envelope goes around the receipt of a task of any kind, and carries the warnings that plugins gave during the task.
type envelope struct {
	Payload
	Warnings []string `json:",omitempty"`
}

// envelopeCodec is the same for all kinds, since the receipt inside has its own version.
var envelopeCodec = codec{encoding: JSON}

// withWarnings runs a task, and puts its receipt in an envelope.
func withWarnings(ctx context.Context, run func(context.Context) (receipt []byte, err error)) ([]byte, error) {
	var e envelope
	receipt, err := run(plugin.WithWarnings(ctx, func(warning string) { e.Warnings = append(e.Warnings, warning) }))
	if err != nil {
		return nil, err
	}
	e.Data = receipt
	return envelopeCodec.encode(&e)
}

// openEnvelope passes on the warnings in an envelope, and returns the receipt.
func openEnvelope(ctx context.Context, message []byte) ([]byte, error) {
	var e envelope
	err := envelopeCodec.decode(message, &e)
	for _, warning := range e.Warnings {
		plugin.Warn(ctx, warning)
	}
	return e.Data, err
}
