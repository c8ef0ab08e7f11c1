package e2e

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"time"

	"github.com/pepfleet/pepfleet/sdk"
)

// deadly is the sequence on which the fault of that name kills the worker that started the plugin.
const deadly = "DEADLYK"

// serveFaulty is a plugin of every kind. As an enzyme it is trypsin, until its option says otherwise.
func serveFaulty() {
	options := flag.NewFlagSet("", flag.ContinueOnError)
	fault, marker := options.String("fault", "", ""), options.String("marker", "", "")
	worker, _ := os.FindProcess(os.Getppid())
	misbehave := func() {
		if *fault != "" && *fault != "random" && *fault != "slow" && *fault != "deadly" {
			fmt.Fprintln(os.Stderr, "goodbye,\x1b[31m world")
		}
		switch *fault {
		case "crash-once":
			if os.Mkdir(*marker, 0o700) == nil {
				os.Exit(3)
			}
			*fault = ""
		case "exit":
			os.Exit(3)
		case "slow":
			time.Sleep(time.Millisecond)
		case "panic":
			panic("boom")
		case "hang":
			_ = os.WriteFile(*marker, fmt.Append(nil, os.Getpid()), 0o600)
			time.Sleep(time.Minute)
		case "environment":
			panic(fmt.Sprintf("[%s%s]", os.Getenv("HOME"), os.Getenv("PEPFLEET_TOKEN")))
		}
	}
	answers := map[string][]float64{"nan": {math.NaN()}}
	sdk.Serve(sdk.Plugin{
		Name: "faulty", Version: "7", Options: options, Columns: []string{"neighbours"},
		Enzyme: sdk.EnzymeFunc(func(sequence string) (cuts []int) {
			misbehave()
			if *fault == "deadly" && sequence == deadly {
				_ = worker.Kill()
				os.Exit(3)
			}
			for i := 1; i < len(sequence); i++ {
				if (sequence[i-1] == 'K' || sequence[i-1] == 'R') && sequence[i] != 'P' && (*fault != "random" || rand.IntN(2) == 0) {
					cuts = append(cuts, i)
				}
			}
			return append(cuts, map[string][]int{"range": {len(sequence)}}[*fault]...)
		}),
		PeptideScorer: sdk.PeptideScorerFunc(func(p sdk.Peptide) []float64 {
			misbehave()
			if answers[*fault] != nil || strings.Contains(p.Sequence, "X") {
				return answers[*fault]
			}
			return []float64{float64(int(p.Before)*1000+int(p.After)) + float64(p.Missed)/10}
		}),
		MatchScorer: sdk.MatchScorerFunc(func(m sdk.Match) (float64, bool) {
			misbehave()
			if *fault == "nan" {
				return math.NaN(), true
			}
			return 0, m.FeatureIntensity > 5000
		}),
	})
}
