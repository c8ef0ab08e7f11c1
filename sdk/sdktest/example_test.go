package sdktest_test

import (
	"fmt"

	"github.com/pepfleet/pepfleet/sdk"
	"github.com/pepfleet/pepfleet/sdk/sdktest"
)

func ExampleDigest() {
	halve := sdk.EnzymeFunc(func(sequence string) []int { return []int{len(sequence) / 2} })
	fmt.Println(sdktest.Digest(halve, "MAKGGR"))
	// Output: [MAK GGR]
}

// The suite finds that this enzyme cuts a single residue. In a test, call Check.
func ExampleConform() {
	cut := func(sequence string) []int { return []int{len(sequence) / 2} }
	halve := sdk.Plugin{Name: "halve", Version: "1", Enzyme: sdk.EnzymeFunc(cut)}
	for _, result := range sdktest.Conform(halve, halve) {
		fmt.Printf("%s: %v\n", result.Name, result.Err)
	}
	// Output:
	// description: <nil>
	// enzyme gives valid answers: for A: position 0 is out of range: a sequence of 1 residues has the bonds 1 to 0
}
