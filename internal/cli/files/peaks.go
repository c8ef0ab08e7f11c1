package files

import (
	"context"
	"fmt"

	"github.com/pepfleet/pepfleet/internal/format/peaklist"
)

// ReadPeaks returns the peak lists of a file, or of standard input for "-".
func ReadPeaks(ctx context.Context, path string) ([]peaklist.List, error) {
	in, release, err := OpenRereadable(ctx, path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the peaks: %w", err)
	}
	defer release()
	return peaklist.Read(in, path)
}
