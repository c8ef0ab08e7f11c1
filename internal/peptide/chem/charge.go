package chem

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/lazyregexp"
)

// electron is the mass of an electron (CODATA 2018).
const electron Mass = 548_580

const maxCharge = 999

var errHighCharge = fmt.Errorf("a charge is at most %d", maxCharge)

// Adducts are the ions that carry the charge of a peptide.
type Adducts struct {
	// Text is what follows the "/" in ProForma, as in 3[+2Na+,+H+].
	Text string
	// Weight is what they add to the neutral peptide, with the electrons that they lack or bring.
	Weight
}

// These match an adduct as ProForma 2.0 writes it (+2Na+, -H+, Zn+2), and as 2.1 does (Na:z+1^2).
var (
	countedAdduct = lazyregexp.New(`^([-+]?)(\d{0,3})([A-Za-z\[].*?)(\++|-+)(\d{0,2})$`)
	taggedAdduct  = lazyregexp.New(`^(.+):[zZ]([-+]?\d{1,2})(?:\^(\d{1,3}))?$`)
	// chargedElement matches the Ca2 of Ca2+, whose digit is the charge, since a count of ions stands before them.
	chargedElement = lazyregexp.New(`^([A-Z][a-z]?)(\d)$`)
)

// readCharge reads what follows the "/" at the end of a peptide: a number, a list of adducts, or both.
func (r *formReader) readCharge() error {
	text := r.rest
	number := take(&r.rest, "+-", 1) + take(&r.rest, digits, len(r.rest))
	charge, err := strconv.Atoi(number)
	if errors.Is(err, strconv.ErrRange) || charge > maxCharge || charge < -maxCharge {
		return errHighCharge
	}
	hasAdducts := strings.HasPrefix(r.rest, "[")
	if err != nil && (number != "" || !hasAdducts) {
		return errors.New(`"/" must be followed by a charge, as in /2 or /2[+Na+,+H+]`)
	}
	r.form.Charge = charge
	if !hasAdducts {
		return nil
	}
	list, err := r.enclosed()
	if err != nil {
		return err
	}
	weight, carried, err := parseAdducts(list)
	switch {
	case err != nil:
		return err
	case number != "" && carried != charge:
		return fmt.Errorf("the adducts [%.40s] carry a charge of %d, not %d", list, carried, charge)
	case carried == 0:
		return fmt.Errorf("the adducts [%.40s] carry no charge", list)
	}
	r.form.Charge = carried
	r.form.Adducts = &Adducts{Text: strings.TrimSuffix(text, r.rest), Weight: weight}
	return nil
}

// parseAdducts returns the weight and the charge of a list of ions.
func parseAdducts(list string) (sum Weight, charge int, err error) {
	ions := 0
	for item := range strings.SplitSeq(list, ",") {
		a, err := parseAdduct(strings.TrimSpace(item))
		if err != nil {
			return sum, 0, err
		}
		ions += max(a.count, -a.count)
		charge += a.count * a.charge
		if ions > maxCharge || max(charge, -charge) > maxCharge {
			return sum, 0, errHighCharge
		}
		sum.Mono += Mass(a.count) * a.mass(Monoisotopic)
		sum.Average += Mass(a.count) * a.mass(Average)
	}
	return sum, charge, nil
}

// adduct is some ions of one kind. They are taken away if count is negative.
type adduct struct {
	atoms         Formula
	count, charge int
}

func (a adduct) mass(t MassType) Mass {
	// A proton weighs the same here as in every other m/z.
	if a.charge == 1 && a.atoms == formula("H") {
		return Proton
	}
	return a.atoms.Mass(t) - Mass(a.charge)*electron
}

func parseAdduct(text string) (a adduct, err error) {
	var atoms, count, charge string
	if parts := taggedAdduct().FindStringSubmatch(text); parts != nil {
		atoms, charge, count = parts[1], parts[2], cmp.Or(parts[3], "1")
	} else if parts := countedAdduct().FindStringSubmatch(text); parts != nil {
		signs, size := parts[4], parts[5]
		atoms, count = parts[3], parts[1]+cmp.Or(parts[2], "1")
		if element := chargedElement().FindStringSubmatch(atoms); element != nil && size == "" && len(signs) == 1 {
			atoms, size = element[1], element[2]
		}
		charge = signs[:1] + cmp.Or(size, strconv.Itoa(len(signs)))
	} else {
		return a, fmt.Errorf("%.40q is not an adduct such as +2Na+, -H+ or +e-", text)
	}
	// The patterns let only numbers through.
	a.count, _ = strconv.Atoi(count)
	a.charge, _ = strconv.Atoi(charge)
	if atoms == "e" && a.charge == -1 {
		return a, nil
	}
	if a.atoms, err = ParseFormula(atoms); err != nil {
		return a, fmt.Errorf("the adduct %.40q: %w", text, err)
	}
	if mass := a.atoms.Mass(Monoisotopic); max(mass, -mass) > maxDaltons*1e9 {
		return a, fmt.Errorf("the adduct %.40q weighs over %d Da", text, maxDaltons)
	}
	return a, nil
}
