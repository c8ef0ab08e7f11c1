package pluginv1_test

import (
	"fmt"

	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// A batch joins its sequences end to end, and an answer its positions.
func Example() {
	request := &pluginv1.CutRequest{Residues: []byte("MAKGGR" + "AKAKA"), Lengths: []uint32{6, 5}}
	response := &pluginv1.CutResponse{Counts: []uint32{1, 2}, Positions: []int32{3, 4, 2}}

	positions := response.GetPositions()
	for i, count := range response.GetCounts() {
		fmt.Println(positions[:count], pluginv1.CheckCuts(positions[:count], int(request.GetLengths()[i])))
		positions = positions[count:]
	}
	// Output:
	// [3] <nil>
	// [4 2] positions must ascend, but 2 follows 4
}
