package runs

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/lazyregexp"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

var (
	// fragPipeItem is 5C(57.0214) or N-term(42.0106).
	fragPipeItem = lazyregexp.New(`^(?i:(\d+)[A-Z]|([NC])-term)\((.+)\)$`)
	// mzTabItem is 8-UNIMOD:35, or 3|4-CHEMMOD:+79.97 if the place is in doubt.
	mzTabItem = lazyregexp.New(`^(?:(null|[\d|]+)-)?([A-Za-z]+:.+)$`)
	// mzTabParameter gives the probability of a place, or a neutral loss.
	mzTabParameter = lazyregexp.New(`(\d+-)?\[[^\]]*neutral loss[^\]]*\]|\[[^\]]*\]`)
	mzTabAccession = lazyregexp.New(`(?i)(UNIMOD|CHEMMOD):[^,\]\s]+`)
)

// ListedMods gives peptides the modifications that a table has apart from their sequences.
type ListedMods struct{ chemistry }

// NewListedMods takes the metadata of an mzTab file, which may declare fixed modifications, or nil.
func NewListedMods(catalog *chem.Catalog, metadata map[string]string) *ListedMods {
	return &ListedMods{newChemistry(catalog, nil, metadata)}
}

// Add gives a bare form the modifications that a cell lists, and the fixed ones. A form that has any stays as it is.
func (l *ListedMods) Add(f *chem.Form, list string) (*chem.Form, error) {
	if len(f.Mods()) > 0 {
		return f, nil
	}
	if err := l.addListed(f, list); err != nil {
		return nil, err
	}
	f.Placed = withFixed(f, l.fixed).Placed
	slices.SortStableFunc(f.Placed, func(a, b chem.Placed) int { return cmp.Compare(a.Slot, b.Slot) })
	return f, nil
}

// addListed adds modifications that a table lists beside the sequence, as FragPipe and mzTab do.
func (c chemistry) addListed(f *chem.Form, list string) error {
	if list == "" || list == "0" || list == "Unmodified" {
		return nil
	}
	for item := range strings.SplitSeq(mzTabParameter().ReplaceAllString(list, ""), ",") {
		item = strings.TrimSpace(item)
		if item == "" {
			continue
		}
		place, name, ok := splitItem(item, len(f.Seq))
		if !ok {
			return fmt.Errorf("%.80q is no modification such as 5C(57.0214) or 8-UNIMOD:35", item)
		}
		m, err := c.find(name)
		if err != nil {
			return err
		}
		switch slot, err := strconv.Atoi(place); {
		case err != nil:
			f.Loose = append(f.Loose, chem.Loose{Mod: m})
		case slot > len(f.Seq)+1:
			return fmt.Errorf("the modification %.80s lies beyond the end of %.80s", item, f.Seq)
		default:
			f.Placed = append(f.Placed, chem.Placed{Slot: int32(slot), Mod: m})
		}
	}
	return nil
}

// splitItem returns the place and the name of a listed modification of a peptide of that length.
// The place is a slot, which is 0 for the N-terminus, or else not a number if it is in doubt.
func splitItem(item string, length int) (place, name string, ok bool) {
	if parts := fragPipeItem().FindStringSubmatch(item); parts != nil {
		switch strings.ToUpper(parts[2]) {
		case "N":
			return "0", parts[3], true
		case "C":
			return strconv.Itoa(length + 1), parts[3], true
		default:
			return parts[1], parts[3], true
		}
	}
	if parts := mzTabItem().FindStringSubmatch(item); parts != nil {
		return parts[1], parts[2], true
	}
	return "", "", false
}

// find looks a modification up. It also reads a mass without a sign, and mzTab's CHEMMOD with a mass or a formula.
func (c chemistry) find(name string) (*chem.Mod, error) {
	name, isChemical := strings.CutPrefix(name, "CHEMMOD:")
	switch _, isMass := chem.ParseMass(name); {
	case isMass && name[0] != '+' && name[0] != '-':
		name = "+" + name
	case !isMass && isChemical:
		name = "Formula:" + strings.TrimPrefix(name, "+")
	}
	return c.catalog.Find(name)
}

// mzTabFixed returns the fixed modifications that a file declares. One that is not understood is left for the masses to show.
func (c chemistry) mzTabFixed(metadata map[string]string) (rules []chem.Rule) {
	for i := 1; ; i++ {
		key := fmt.Sprintf("fixed_mod[%d]", i)
		if metadata[key] == "" {
			return rules
		}
		if m, err := c.find(mzTabAccession().FindString(metadata[key])); err == nil {
			sites, _ := chem.ParseSites(metadata[key+"-site"])
			rules = appendRules(rules, m, sites)
		}
	}
}
