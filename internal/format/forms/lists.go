package forms

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/lazyregexp"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

const (
	// maxListed bounds the modifications of one peptide.
	maxListed = 1000
	// noSlot is that of a modification whose place is unknown.
	noSlot = -1
)

// listed is a modification that a table lists apart from the sequence.
type listed struct {
	name string
	slot int32
	// site has the residues on which one without a slot may be, if the list says.
	site string
}

// itemGrammars are the ways to write one item of a list, in the order in which they are tried. Their groups are
// the modification's name, and any of: its slot, the end that it is on (N or C), its site, its count, and its places.
var itemGrammars = []func() *regexp.Regexp{
	// FragPipe writes 5C(57.0214), Proteome Discoverer C5(Carbamidomethyl), and both N-term(42.0106).
	lazyregexp.New(`^(?P<slot>\d+)[A-Za-z]\((?P<name>.+)\)$`),
	lazyregexp.New(`^[A-Z](?P<slot>\d+)\((?P<name>.+)\)$`),
	lazyregexp.New(`^(?i)(?P<end>[NC])-term(?:\(Prot\))?\((?P<name>.+)\)$`),
	// Proteome Discoverer's peptide groups have 2xCarbamidomethyl [C11; C24].
	lazyregexp.New(`^(?P<count>\d+)x(?P<name>.+?)(?: \[(?P<places>[^\]]*)\])?$`),
	// Tide and Comet write 5_V_0.98, and 1_S_229.16_n.
	lazyregexp.New(`^(?P<slot>\d+)_[SV]_(?P<name>[-+]?[\d.]+)(?:_(?P<end>[nNcC]))?$`),
	// AlphaDIA writes Oxidation@M, and has the slots in another column.
	lazyregexp.New(`^(?P<name>[^@]+)@(?P<site>[^@]+)$`),
	// Casanovo writes 3-Oxidation (M):UNIMOD:35. In mzTab that is 3-UNIMOD:35, or 3|4-CHEMMOD:+15.99 if the place is in doubt.
	lazyregexp.New(`^(?P<slot>\d+)-.+:(?P<name>UNIMOD:\d+)$`),
	lazyregexp.New(`^(?:(?P<slot>\d+)|null|[\d|]+)-(?P<name>[A-Za-z]+:.+)$`),
	// PLGS writes Oxidation+M(3).
	lazyregexp.New(`^(?P<name>.+)[+ ](?:[A-Z]|(?i:(?P<end>[NC])-term))\((?P<slot>\d+)\)$`),
	// FragPipe's combined peptides have a mass alone, and MaxQuant has 2 Oxidation (M).
	lazyregexp.New(`^(?P<name>[-+]?\d*\.\d+)$`),
	lazyregexp.New(`^(?:(?P<count>\d+) )?(?P<name>[A-Za-z].*?)(?: \((?P<site>[^()]+)\))?$`),
}

// mzTabParameter gives the probability of a place, or a neutral loss.
var mzTabParameter = lazyregexp.New(`(\d+-)?\[[^\]]*neutral loss[^\]]*\]|\[[^\],]*,[^\]]*\]`)

// listsNothing reports whether a cell is how an engine says that there is no modification.
func listsNothing(list string) bool {
	return list == "" || list == "0" || list == "-" || strings.EqualFold(list, "Unmodified") || strings.EqualFold(list, "None")
}

// parseList reads the modifications of a peptide of some length. slots is AlphaDIA's cell of their places, or empty.
func parseList(list, slots string, length int) (all []listed, err error) {
	if listsNothing(list) {
		return nil, nil
	}
	for _, item := range splitList(list) {
		if strings.Contains(item, ",") {
			item = mzTabParameter().ReplaceAllString(item, "")
		}
		if item == "" {
			continue
		}
		some, err := parseItem(item, length)
		if err != nil {
			return nil, err
		}
		all = append(all, some...)
		if len(all) > maxListed {
			return nil, fmt.Errorf("the peptide has over %d modifications", maxListed)
		}
	}
	if slots == "" {
		return all, nil
	}
	return all, takeSlots(all, strings.Split(slots, ";"), length)
}

// splitList splits at the commas and semicolons that stand outside brackets.
func splitList(list string) (items []string) {
	depth, start := 0, 0
	for i, c := range list {
		switch {
		case c == '[' || c == '(':
			depth++
		case c == ']' || c == ')':
			depth--
		case depth == 0 && (c == ',' || c == ';'):
			items = append(items, strings.TrimSpace(list[start:i]))
			start = i + 1
		}
	}
	return append(items, strings.TrimSpace(list[start:]))
}

// matchItem returns the groups of the first grammar that an item fits, or nil.
func matchItem(item string) map[string]string {
	for _, grammar := range itemGrammars {
		if parts := grammar().FindStringSubmatch(item); parts != nil {
			groups := map[string]string{}
			for i, name := range grammar().SubexpNames() {
				groups[name] = parts[i]
			}
			return groups
		}
	}
	return nil
}

func parseItem(item string, length int) ([]listed, error) {
	groups := matchItem(item)
	if groups == nil {
		return nil, fmt.Errorf("%.80q is not a modification such as 5C(57.0214), 1xOxidation [M3] or 8-UNIMOD:35", item)
	}
	count := 1
	if groups["count"] != "" {
		count, _ = strconv.Atoi(groups["count"]) // one that overflows is the greatest int
	}
	if count > maxListed {
		return nil, fmt.Errorf("the peptide has over %d modifications", maxListed)
	}
	one := listed{name: groups["name"], slot: noSlot}
	switch {
	case groups["end"] != "":
		one = one.at(groups["end"]+"-term", length)
	case groups["slot"] != "":
		one = one.at(groups["slot"], length)
	default:
		one = one.at(groups["site"], length)
	}
	all := slices.Repeat([]listed{one}, count)
	if groups["places"] != "" {
		// Where the places are in doubt, one such as S/T stands for all that are left.
		places := splitList(groups["places"])
		for i := range all {
			all[i] = one.at(places[min(i, len(places)-1)], length)
		}
	}
	if slices.ContainsFunc(all, func(l listed) bool { return int(l.slot) > length+1 }) {
		return nil, fmt.Errorf("the modification %.80s lies beyond the end of the peptide", item)
	}
	return all, nil
}

// numberedPlace matches 3, M3, and S3(99.1) with its probability.
var numberedPlace = lazyregexp.New(`^[A-Z]?(\d+)(\(.*\))?$`)

// at returns the modification in a place, which is a slot, an end, or residues such as STY or S/T.
func (l listed) at(place string, length int) listed {
	parts := numberedPlace().FindStringSubmatch(place)
	switch lower := strings.ToLower(place); {
	case parts != nil:
		slot, _ := strconv.ParseInt(parts[1], 10, 32) // one that overflows is the greatest, which no peptide has
		l.slot = int32(slot)
	case strings.Contains(lower, "n-term"):
		l.slot = 0
	case strings.Contains(lower, "c-term"):
		l.slot = int32(length + 1)
	default:
		l.site = place
	}
	return l
}

// takeSlots gives each modification its slot from AlphaDIA's list, in which -1 is the C-terminus.
func takeSlots(all []listed, slots []string, length int) error {
	if len(slots) != len(all) {
		return fmt.Errorf("there are %d modifications, but %d sites", len(all), len(slots))
	}
	for i, text := range slots {
		// pandas writes 3.0 in a column of whole numbers that has gaps.
		slot, err := strconv.Atoi(strings.TrimSuffix(strings.TrimSpace(text), ".0"))
		switch {
		case err != nil || slot < -1 || slot > length:
			return fmt.Errorf("%.20q is not a site in a peptide of %d residues", text, length)
		case slot == -1:
			all[i].slot = int32(length + 1)
		default:
			all[i].slot = int32(slot)
		}
	}
	return nil
}

// placeCertain gives slots to the modifications of which there are as many as the peptide has residues for.
func placeCertain(all []listed, seq []byte) {
	for i, l := range all {
		if l.slot != noSlot || l.site == "" {
			continue
		}
		var alike []int
		for j := i; j < len(all); j++ {
			if all[j] == l {
				alike = append(alike, j)
			}
		}
		var free []int32
		for at, residue := range seq {
			slot := int32(at + 1)
			isListed := func(other listed) bool { return other.slot == slot }
			if strings.IndexByte(l.site, residue) >= 0 && len(free) <= len(alike) && !slices.ContainsFunc(all, isListed) {
				free = append(free, slot)
			}
		}
		for n, j := range alike {
			all[j].site = ""
			if len(free) == len(alike) {
				all[j].slot = free[n]
			}
		}
	}
}

// inProForma gives a mass its sign, and translates mzTab's CHEMMOD, which has a mass or a formula.
func inProForma(name string) string {
	name, isChemical := strings.CutPrefix(name, "CHEMMOD:")
	switch _, isMass := chem.ParseMass(name); {
	case isMass && name[0] != '+' && name[0] != '-':
		return "+" + name
	case !isMass && isChemical:
		return "Formula:" + strings.TrimPrefix(name, "+")
	default:
		return name
	}
}
