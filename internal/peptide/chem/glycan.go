package chem

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

const maxSugars = 100

type sugar struct {
	name    string
	formula Formula
}

// sugars are the monosaccharides of ProForma, with longer names before those that they begin with.
var sugars = []sugar{
	{"HexNAcS", formula("C8H13NO8S")}, {"HexNAc", formula("C8H13NO5")}, {"HexNS", formula("C6H11NO7S")}, {"HexN", formula("C6H11NO4")},
	{"HexA", formula("C6H8O6")}, {"HexS", formula("C6H10O8S")}, {"HexP", formula("C6H11O8P")}, {"Hex", formula("C6H10O5")},
	{"dHex", formula("C6H10O4")}, {"d-Hex", formula("C6H10O4")}, {"Fuc", formula("C6H10O4")},
	{"aHex", formula("C6H8O6")}, {"a-Hex", formula("C6H8O6")}, {"en,aHex", formula("C6H6O5")}, {"en,a-Hex", formula("C6H6O5")},
	{"NeuAc", formula("C11H17NO8")}, {"Neu5Ac", formula("C11H17NO8")}, {"NeuGc", formula("C11H17NO9")}, {"Neu5Gc", formula("C11H17NO9")},
	{"Neu", formula("C9H15NO7")}, {"Sug", formula("C2H2O")}, {"Tri", formula("C3H4O2")}, {"Tet", formula("C4H6O3")},
	{"Pent", formula("C5H8O4")}, {"Pen", formula("C5H8O4")}, {"Hep", formula("C7H12O6")}, {"Oct", formula("C8H14O7")},
	{"Non", formula("C9H16O8")}, {"Dec", formula("C10H18O9")}, {"Sulfate", formula("O3S")}, {"Phosphate", formula("HO3P")},
}

// parseGlycan reads a composition such as HexNAc2Hex5 or HexNAc(2)Hex(5).
func parseGlycan(text string) (sum Formula, err error) {
	rest := strings.NewReplacer(" ", "", "(", "", ")", "").Replace(text)
	total := 0
	for {
		i := slices.IndexFunc(sugars, func(s sugar) bool { return s.begins(rest) && endsName(rest[len(s.name):]) })
		if i < 0 {
			return sum, fmt.Errorf("%.80q is not a glycan of known sugars, such as HexNAc2Hex5", text)
		}
		rest = rest[len(sugars[i].name):]
		count, err := strconv.Atoi(cmp.Or(take(&rest, digits, len(rest)), "1"))
		total += count
		if err != nil || count > maxSugars || total > maxSugars {
			return sum, fmt.Errorf("the glycan %.80q has over %d sugars", text, maxSugars)
		}
		sum = sum.Plus(sugars[i].formula, int32(count))
		if rest == "" {
			return sum, nil
		}
	}
}

func (s sugar) begins(text string) bool { return hasPrefixFold(text, s.name) }

// endsName reports whether a sugar's name can end before rest. In HexNeuAc, the first sugar is not HexN.
func endsName(rest string) bool {
	return rest == "" || isDigit(rest[0]) || slices.ContainsFunc(sugars, func(s sugar) bool { return s.begins(rest) })
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func hasPrefixFold(text, prefix string) bool {
	return len(text) >= len(prefix) && strings.EqualFold(text[:len(prefix)], prefix)
}
