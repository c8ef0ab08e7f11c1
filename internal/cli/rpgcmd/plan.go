package rpgcmd

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// enzymeOptions are the flags that make an enzymePlan, as they were typed.
type enzymeOptions struct {
	enzymes, miscleavage, theoretical []string
	mode                              string
}

// enzymePlan is the chosen enzymes, with the values that RPG pairs with them by position.
// An enzyme beyond the end of a list has 0.
type enzymePlan struct {
	enzymes    []enzyme.Enzyme
	concurrent bool
	// miscleavage has percentages of random miscleavage, and theoretical has limits on missed cleavages.
	miscleavage []float64
	theoretical []int
}

func newEnzymePlan(f enzymeOptions) (plan *enzymePlan, err error) {
	plan = &enzymePlan{concurrent: f.mode == "c" || f.mode == "concurrent"}
	if plan.enzymes, err = findEnzymes(f.enzymes); err != nil {
		return nil, err
	}
	if plan.miscleavage, err = parsePercentages(f.miscleavage); err != nil {
		return nil, err
	}
	if plan.concurrent {
		plan.miscleavage = nil
	}
	for _, word := range f.theoretical {
		n, err := strconv.Atoi(word)
		switch {
		case err != nil && !errors.Is(err, strconv.ErrRange): // Python's integers have no limit.
			return nil, typeError.errorf("miscleavage value should be an integer.")
		case n < 0:
			return nil, valueError.errorf("miscleavage value should be 0 or more.")
		}
		plan.theoretical = append(plan.theoretical, min(n, peptide.Unlimited))
	}
	return plan, nil
}

func parsePercentages(words []string) (percentages []float64, err error) {
	for _, word := range words {
		x, err := strconv.ParseFloat(word, 64)
		switch {
		case err != nil:
			return nil, typeError.errorf("miscleavage value should be a float between 0 and 100.")
		case x < 0 || x > 100 || math.IsNaN(x):
			return nil, valueError.errorf("miscleavage value should be between 0 and 100.")
		}
		percentages = append(percentages, x)
	}
	return percentages, nil
}

// complete asks for the enzymes if the command line has none, and checks the lists against them.
func (plan *enzymePlan) complete(p *prompter) error {
	if len(plan.enzymes) == 0 && p.err == nil {
		if err := plan.askForEnzymes(p); err != nil {
			return err
		}
	}
	n := len(plan.enzymes)
	switch {
	case p.err != nil:
		return p.err
	case plan.concurrent && n > 1 && len(plan.theoretical) > 0:
		return usage.Errorf("argument -t/--theoretical: not allowed with several enzymes in concurrent mode")
	case len(plan.miscleavage) > n || len(plan.theoretical) > n:
		p.warn("Too much miscleavage values. Last values will be ignored.")
	}
	return nil
}

func (plan *enzymePlan) askForEnzymes(p *prompter) error {
	const (
		whichEnzymes     = "Choose which enzyme(s) to use, separated by space (example: 1 5 6). (q) to quit:"
		whichPercentages = "Percentage of miscleavage per inputed enzyme (default 0), separated by space (example: 1.2 5 6):"
	)
	if err := listEnzymes(p.out); err != nil {
		return err
	}
	answer := p.askUntilValid(whichEnzymes, func(answer string) (err error) {
		if answer == "" {
			return errors.New("name at least one enzyme")
		}
		if answer != "q" {
			plan.enzymes, err = findEnzymes(strings.Fields(answer))
		}
		return err
	})
	if answer == "q" {
		return errQuit
	}
	if !plan.concurrent {
		p.askUntilValid(whichPercentages, func(answer string) (err error) {
			plan.miscleavage, err = parsePercentages(strings.Fields(answer))
			return err
		})
	}
	return nil
}

// mixes has one mix of all the enzymes in concurrent mode, and otherwise one for each.
func (plan *enzymePlan) mixes() []recipe.Mix {
	all := make(recipe.Mix, len(plan.enzymes))
	for i, e := range plan.enzymes {
		all[i] = recipe.Enzyme{Enzyme: e, Missed: orZero(plan.theoretical, i), Miscleavage: orZero(plan.miscleavage, i) / 100}
	}
	if plan.concurrent {
		return []recipe.Mix{all}
	}
	return slices.Collect(slices.Chunk(all, 1))
}

func orZero[T int | float64](list []T, i int) T {
	if i < len(list) {
		return list[i]
	}
	return 0
}

// describe returns the lines that -v prints, with names and numbers as Python shows them.
func (plan *enzymePlan) describe() string {
	var names, ratios []string
	for i, e := range plan.enzymes {
		quote := "'"
		if strings.Contains(e.Name, quote) {
			quote = `"`
		}
		names = append(names, quote+e.Name+quote)
		// A percentage that was given is a float, and one that was left out is the integer 0.
		ratio := fmt.Sprint(orZero(plan.miscleavage, i))
		if i < len(plan.miscleavage) && !strings.ContainsAny(ratio, ".e") {
			ratio += ".0"
		}
		ratios = append(ratios, ratio)
	}
	mode := "sequential"
	if plan.concurrent {
		mode = "concurrent"
	}
	return fmt.Sprintf("Enzyme(s) used: [%s]\nMode: %s\nmiscleavage ratio: [%s]\n",
		strings.Join(names, ", "), mode, strings.Join(ratios, ", "))
}
