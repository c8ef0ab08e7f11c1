package decoy

import (
	"bytes"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// AppendMods appends the modifications of a target in the slots that they have in its decoy. Each moves with its residue:
// the first inner M of the target becomes the last of the decoy, and so on, which is where reversing puts it.
func AppendMods(dst []chem.Placed, target, decoy []byte, mods []chem.Placed) []chem.Placed {
	first := len(dst)
	for _, p := range mods {
		if p.Slot > 1 && int(p.Slot) < len(target) {
			residue := target[p.Slot-1 : p.Slot]
			at := len(decoy) - 1
			for range bytes.Count(target[1:p.Slot], residue) {
				at = bytes.LastIndexByte(decoy[:at], residue[0])
			}
			p.Slot = int32(at + 1)
		}
		place := len(dst)
		for place > first && dst[place-1].Slot > p.Slot {
			place--
		}
		dst = append(dst, p)
		copy(dst[place+1:], dst[place:])
		dst[place] = p
	}
	return dst
}
