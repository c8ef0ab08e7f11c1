// Distance is a match scorer plugin. It takes the errors in mass, time and
// mobility together, as one distance: the nearest feature wins, and one that is
// near the edge of the window in several respects at once is rejected.
package main

import (
	"errors"
	"flag"
	"math"

	"github.com/pepfleet/pepfleet/sdk"
)

type scorer struct{ ppm, sd, mobility, limit float64 }

func (s *scorer) ScoreMatch(m sdk.Match) (score float64, accept bool) {
	distance := math.Hypot(math.Hypot(m.MassErrorPPM/s.ppm, m.TimeErrorSD/s.sd), m.MobilityError/s.mobility)
	return -distance, distance <= s.limit
}

func newPlugin() sdk.Plugin {
	s := &scorer{}
	options := flag.NewFlagSet("distance", flag.ContinueOnError)
	options.Float64Var(&s.ppm, "ppm", 3, "the mass error that counts as 1")
	options.Float64Var(&s.sd, "sd", 0.5, "the time error that counts as 1, in standard deviations of the model")
	options.Float64Var(&s.mobility, "mobility", 0.4, "the mobility error that counts as 1")
	options.Float64Var(&s.limit, "max", 5, "the largest distance that is accepted")
	return sdk.Plugin{
		Name: "distance", Version: "1.0.0", Summary: "the nearest feature in mass, time and mobility together",
		Options: options, MatchScorer: s,
		Init: func() error {
			if min(s.ppm, s.sd, s.mobility, s.limit) > 0 {
				return nil
			}
			return errors.New("every option must be above 0")
		},
	}
}

func main() { sdk.Serve(newPlugin()) }
