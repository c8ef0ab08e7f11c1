package interrupt

import (
	"context"
	"errors"
	"strings"
	"testing"
)

func TestWorkIsLeftBehindWhenItsContextEnds(t *testing.T) {
	cause := errors.New("interrupted")
	ctx, cancel := context.WithCancelCause(t.Context())
	err := Run(ctx, func() error {
		cancel(cause)
		<-t.Context().Done()
		return nil
	})
	if !errors.Is(err, cause) {
		t.Errorf("got %v", err)
	}
}

func TestAPanicBecomesAnError(t *testing.T) {
	if err := Run(t.Context(), func() error { panic("out of range") }); err == nil || !strings.Contains(err.Error(), "out of range") {
		t.Errorf("got %v", err)
	}
}
