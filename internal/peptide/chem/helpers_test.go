package chem_test

import (
	"math"
	"strconv"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

var (
	catalog  = chem.NewCatalog()
	standard = chem.Chemistry{}.Residues()
)

// must is for steps that the test takes for granted.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(t *testing.T, what string, got chem.Mass, want string, tolerance float64) {
	t.Helper()
	if math.Abs(float64(got)/1e9-must(strconv.ParseFloat(want, 64))) > tolerance {
		t.Errorf("%s: got %.6f, want %s", what, float64(got)/1e9, want)
	}
}

// schemeOf has no cap.
func schemeOf(fixed, variable []string) (chem.Scheme, error) {
	scheme := chem.Scheme{MaxVariable: math.MaxInt32}
	for i, texts := range [][]string{fixed, variable} {
		for _, text := range texts {
			rules, err := catalog.Rules(text, i == 1)
			if err != nil {
				return scheme, err
			}
			scheme.Rules = append(scheme.Rules, rules...)
		}
	}
	return scheme, nil
}

func variantsOf(peptide, modif string, scheme chem.Scheme, r *chem.Residues) (*chem.Variants, error) {
	form, err := catalog.ParseLinked(peptide, r.LowerCase())
	if err != nil {
		return nil, err
	}
	m, err := catalog.ParseModif(modif)
	if err != nil {
		return nil, err
	}
	return catalog.Variants(form, m, scheme, r)
}

func first(v *chem.Variants) *chem.Form {
	for form := range v.All() {
		return form
	}
	return nil
}

// read returns a peptide's ProForma and its monoisotopic mass.
func read(text string) (string, chem.Mass, error) {
	v, err := variantsOf(text, "", chem.Scheme{}, standard)
	if err != nil {
		return "", 0, err
	}
	mass, err := v.Residues.Mass(first(v), chem.Monoisotopic)
	return v.Residues.ProForma(first(v)), mass, err
}

func colons(form *chem.Form) string {
	return string(chem.AppendColons(nil, len(form.Seq), form.Mods()))
}

func counts(form []chem.Placed) string { return string(chem.AppendCounts(nil, form)) }
