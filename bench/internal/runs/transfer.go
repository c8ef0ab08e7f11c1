//go:build linux

package runs

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

func transferSpeed(b *harness.Bench) error {
	out := b.Path("transfer")
	args, err := fullTransfer(b, out)
	if err != nil {
		return err
	}
	args = append(args, "--no-report")
	times, err := b.MeasureInTurns(2*b.Runs,
		harness.Command{Label: "gzip -dc of the Pep3D file", Args: []string{"gzip", "-dc", args[slices.Index(args, "--features")+1]}},
		b.Pepfleet("pepfleet transfer, 100 cells", out, args...),
		b.Pepfleet("pepfleet transfer, 100,000 cells", out, append(args, "--grid-ppm", "0.05:20:0.05", "--grid-nsd", "0.02:5:0.02")...))
	if err != nil {
		return err
	}
	b.AtMost("times gzip", harness.Ratio(times[1], times[0]), 1)
	b.AtMost("100,000 cells against 100", harness.Ratio(times[2], times[1]), 1.5)
	b.AtMost("peak MB", harness.HighestPeak(times[1:]), 200)
	return nil
}

func loessSpeed(b *harness.Bench) error {
	const n = 100_000
	random := rand.New(rand.NewPCG(1, 0))
	x, y := make([]float64, n), make([]float64, n)
	for i := range x {
		x[i] = 120 * random.Float64()
		y[i] = math.Sin(x[i]/20) + 0.05*random.NormFloat64()
	}
	began := time.Now()
	model, err := loess.Fit(x, y, 0.05)
	if err != nil {
		return err
	}
	model.Predict(x)
	b.AtMost("seconds to fit and predict 100,000 simulated points", time.Since(began).Seconds(), 10)
	return nil
}
