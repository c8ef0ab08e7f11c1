// Slow is trypsin as a plugin that waits on each protein, so that a job lasts
// long enough to be disturbed without keeping the machine busy.
package main

import (
	"time"

	"github.com/pepfleet/pepfleet/sdk"
)

func cut(sequence string) (cuts []int) {
	time.Sleep(8 * time.Millisecond)
	for i := 1; i < len(sequence); i++ {
		if (sequence[i-1] == 'K' || sequence[i-1] == 'R') && sequence[i] != 'P' {
			cuts = append(cuts, i)
		}
	}
	return cuts
}

func main() { sdk.Serve(sdk.Plugin{Name: "slow", Version: "1", Enzyme: sdk.EnzymeFunc(cut)}) }
