package sdk_test

import (
	"fmt"

	"github.com/pepfleet/pepfleet/sdk"
	"github.com/pepfleet/pepfleet/sdk/sdktest"
)

// An enzyme that cuts after two basic residues. A plugin's main passes it to sdk.Serve.
func Example() {
	basic := func(residue byte) bool { return residue == 'K' || residue == 'R' }
	plugin := sdk.Plugin{Name: "dibasic", Version: "1.0.0", Enzyme: sdk.EnzymeFunc(func(sequence string) (cuts []int) {
		for i := 2; i < len(sequence); i++ {
			if basic(sequence[i-2]) && basic(sequence[i-1]) {
				cuts = append(cuts, i)
			}
		}
		return cuts
	})}
	fmt.Println(sdktest.Digest(plugin.Enzyme, "MAKRGGKAARRE"))
	// Output: [MAKR GGKAARR E]
}
