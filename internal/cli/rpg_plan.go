package cli

import (
	"errors"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// rpgPlan is RPG's enzymes, with the values that are paired with them by position.
type rpgPlan struct {
	enzymes     []enzyme.Enzyme
	concurrent  bool
	miscleavage []float64
	theoretical []int
}

func newRPGPlan(f *rpgFlags) (plan *rpgPlan, err error) {
	plan = &rpgPlan{concurrent: f.mode == "c" || f.mode == "concurrent"}
	if plan.enzymes, err = findRPGEnzymes(f.enzymes); err != nil {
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
		case err != nil && !errors.Is(err, strconv.ErrRange):
			return nil, rpgErrorf("Type ", "miscleavage value should be an integer.")
		case n < 0:
			return nil, rpgErrorf("Value ", "miscleavage value should be 0 or more.")
		}
		plan.theoretical = append(plan.theoretical, min(n, peptide.Unlimited))
	}
	return plan, nil
}

func parsePercentages(words []string) (percentages []float64, err error) {
	for _, word := range words {
		x, err := strconv.ParseFloat(word, 64)
		if err != nil {
			return nil, rpgErrorf("Type ", "miscleavage value should be a float between 0 and 100.")
		}
		if inRange := x >= 0 && x <= 100; !inRange { // which NaN is not
			return nil, rpgErrorf("Value ", "miscleavage value should be between 0 and 100.")
		}
		percentages = append(percentages, x)
	}
	return percentages, nil
}

// completeRPGPlan asks for the enzymes if the command line has none.
func (a *app) completeRPGPlan(plan *rpgPlan, p *prompter) error {
	if len(plan.enzymes) == 0 && p.err == nil {
		if err := listRPGEnzymes(); err != nil {
			return err
		}
		if a.askForEnzymes(plan, p) == "q" {
			return errQuit
		}
		if !plan.concurrent {
			const question = "Percentage of miscleavage per inputed enzyme (default 0), separated by space (example: 1.2 5 6):"
			a.askUntilValid(p, question, func(answer string) (err error) {
				plan.miscleavage, err = parsePercentages(strings.Fields(answer))
				return err
			})
		}
	}
	switch n := len(plan.enzymes); {
	case p.err != nil:
		return p.err
	case plan.concurrent && n > 1 && len(plan.theoretical) > 0:
		return usage.Errorf("argument -t/--theoretical: not allowed with several enzymes in concurrent mode")
	case len(plan.miscleavage) > n || len(plan.theoretical) > n:
		a.rpgWarn("Too much miscleavage values. Last values will be ignored.")
	}
	return nil
}

func (a *app) askForEnzymes(plan *rpgPlan, p *prompter) (answer string) {
	const question = "Choose which enzyme(s) to use, separated by space (example: 1 5 6). (q) to quit:"
	return a.askUntilValid(p, question, func(answer string) (err error) {
		switch answer {
		case "q":
		case "":
			err = errors.New("name at least one enzyme")
		default:
			plan.enzymes, err = findRPGEnzymes(strings.Fields(answer))
		}
		return err
	})
}

func (plan *rpgPlan) mixes() (mixes []recipe.Mix) {
	for i, e := range plan.enzymes {
		use := recipe.Enzyme{Enzyme: e}
		if i < len(plan.miscleavage) {
			use.Miscleavage = plan.miscleavage[i] / 100
		}
		if i < len(plan.theoretical) {
			use.Missed = plan.theoretical[i]
		}
		if i == 0 || !plan.concurrent {
			mixes = append(mixes, nil)
		}
		mixes[len(mixes)-1] = append(mixes[len(mixes)-1], use)
	}
	return mixes
}
