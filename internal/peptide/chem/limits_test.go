package chem_test

import (
	"strings"
	"testing"
)

func TestTooManyFormsAreRefusedBeforeTheFirst(t *testing.T) {
	scheme := must(schemeOf(nil, []string{"Phospho@S"}))
	for _, c := range []struct {
		serines, most int
		refused       bool
	}{{26, 26, false}, {27, 27, true}, {500, 3, false}, {900, 3, true}, {200, 100, true}} {
		scheme.MaxVariable = c.most
		if err := must(variantsOf(strings.Repeat("S", c.serines), "", scheme, standard)).CheckListable(); (err != nil) != c.refused {
			t.Errorf("%+v: %v", c, err)
		}
	}
	scheme = must(schemeOf(nil, strings.Fields("+1@S +2@S +3@S +4@S +5@S +6@S +7@S +8@S +9@S +10@S")))
	scheme.MaxVariable, scheme.ByCounts = 30, true
	if _, err := variantsOf(strings.Repeat("S", 30), "", scheme, standard); err == nil {
		t.Error("hundreds of millions of sets were accepted")
	}
}
