package e2e

import (
	"flag"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/pepfleet/pepfleet/sdk"
)

// serveCostly is a plugin of every kind that takes its speed and its build from the environment, so that its options stay the same.
//
//	COSTLY_DELAY      the time for each item
//	COSTLY_OFFSET     is added to every score, as another build might
//	COSTLY_VERSION    follows the version 1
//	COSTLY_PROCESSES  the processes that it wants
//	COSTLY_LOG        a file that gets a line when a process takes its options, loads its model or gets a batch
func serveCostly() {
	delay, _ := time.ParseDuration(os.Getenv("COSTLY_DELAY"))
	offset, _ := strconv.ParseFloat(os.Getenv("COSTLY_OFFSET"), 64)
	processes, _ := strconv.Atoi(os.Getenv("COSTLY_PROCESSES"))
	log := func(event string) error {
		if os.Getenv("COSTLY_LOG") == "" {
			return nil
		}
		file, err := os.OpenFile(os.Getenv("COSTLY_LOG"), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
		if err != nil {
			return err
		}
		_, _ = fmt.Fprintln(file, event, os.Getpid())
		return file.Close()
	}
	options := flag.NewFlagSet("", flag.ContinueOnError)
	after := options.String("after", "KR", "the residues that it cuts after")
	maxPPM := options.Float64("ppm", 1000, "the greatest mass error of a match")
	column := options.String("column", "", "the column of a grid whose lowest number wins")
	sdk.ServeExtended(sdk.Extended{
		Plugin: sdk.Plugin{
			Name: "costly", Version: "1" + os.Getenv("COSTLY_VERSION"), Options: options, Columns: []string{"size"},
			Init: func() error { return log("init") },
			Enzyme: sdk.EnzymeFunc(func(sequence string) (cuts []int) {
				time.Sleep(delay)
				for i := 1; i < len(sequence); i++ {
					if strings.Contains(*after, sequence[i-1:i]) {
						cuts = append(cuts, i)
					}
				}
				return cuts
			}),
			MatchScorer: sdk.MatchScorerFunc(func(m sdk.Match) (float64, bool) {
				time.Sleep(delay)
				return -m.MassErrorPPM * m.MassErrorPPM, m.MassErrorPPM*m.MassErrorPPM <= *maxPPM**maxPPM
			}),
		},
		Processes: processes,
		Load:      func() error { return log("load") },
		ScorePeptides: func(_ *sdk.Call, peptides []sdk.Precursor) (rows [][]sdk.Value, _ error) {
			time.Sleep(time.Duration(len(peptides)) * delay)
			for _, p := range peptides {
				rows = append(rows, []sdk.Value{sdk.Number(float64(len(p.Sequence)) + offset)})
			}
			return rows, log("batch")
		},
		ScoreGrid: func(_ *sdk.Call, grid sdk.Grid) (scores []sdk.Value, _ error) {
			if *column == "" {
				return make([]sdk.Value, grid.Cells), nil
			}
			for _, x := range grid.Numbers[*column] {
				scores = append(scores, sdk.Number(-x))
			}
			return scores, nil
		},
	})
}
