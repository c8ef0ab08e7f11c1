package usage

import (
	"errors"
	"fmt"
	"io/fs"
	"testing"
)

func TestAUsageErrorKeepsItsCauseAndSurvivesWrapping(t *testing.T) {
	err := fmt.Errorf("--config: %w", Wrap(fs.ErrNotExist))
	if !Is(err) || !errors.Is(err, fs.ErrNotExist) || err.Error() != "--config: file does not exist" {
		t.Errorf("got %v", err)
	}
	if Is(fs.ErrNotExist) || Wrap(nil) != nil {
		t.Error("another error, or none, became a usage error")
	}
}
