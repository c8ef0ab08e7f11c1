package transfer

import "testing"

func TestAPeptideWithoutAFeatureIsNotCountedAsOne(t *testing.T) {
	features := []Feature{{ID: 1}, {ID: 2}}
	quant := []*Peptide{{FeatureID: 1}, {FeatureID: 2}, {FeatureID: NoID}}
	matches := []Match{{Code: 1, Matched: 0, Source: Transfer}}
	if p := Evaluate(matches, features, quant, false); p.OnlyIdentified != 1 || p.Both != 1 {
		t.Errorf("%d features are only identified and %d are also transferred to, want 1 and 1", p.OnlyIdentified, p.Both)
	}
}
