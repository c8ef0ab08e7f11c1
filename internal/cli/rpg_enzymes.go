package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/format/rpg"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
)

func loadRPGUserFile() (*rpg.UserFile, error) {
	home, err := os.UserHomeDir()
	if err != nil {
		return nil, fmt.Errorf("cannot find ~/%s: %w", rpg.UserFileName, err)
	}
	return rpg.LoadUserFile(filepath.Join(home, rpg.UserFileName))
}

// allRPGEnzymes returns the built-in ones alone where there is no home folder, as in many containers.
func allRPGEnzymes() ([]enzyme.Enzyme, error) {
	if home, _ := os.UserHomeDir(); home == "" {
		return enzyme.RPGEnzymes(), nil
	}
	file, err := loadRPGUserFile()
	if err != nil {
		return nil, err
	}
	return file.Enzymes(), nil
}

func listRPGEnzymes() error {
	enzymes, err := allRPGEnzymes()
	if err != nil {
		return err
	}
	var list strings.Builder
	for i, e := range enzymes {
		fmt.Fprintf(&list, "%d: %s\n", i+1, e.Name)
	}
	_, err = os.Stdout.WriteString(list.String())
	return err
}

// findRPGEnzymes reads the user's file only for a name that is not built in.
func findRPGEnzymes(names []string) (found []enzyme.Enzyme, err error) {
	known := enzyme.RPGEnzymes()
	for _, name := range names {
		if rpg.Find(known, name) < 0 {
			if known, err = allRPGEnzymes(); err != nil {
				return nil, err
			}
		}
		i := rpg.Find(known, name)
		if i < 0 {
			return nil, rpgErrorf("Input ", "id %s does not correspond to any enzyme. Use -l to get enzyme ids.", name)
		}
		found = append(found, known[i])
	}
	return found, nil
}

func deleteRPGEnzyme(idOrName string) error {
	defer recipeflags.LockEnzymeFiles()()
	file, err := loadRPGUserFile()
	if err != nil {
		return err
	}
	return file.Delete(idOrName)
}

func (a *app) addRPGEnzymes(f *rpgFlags, p *prompter) error {
	if f.nonInteractive {
		return a.addRPGEnzyme(enzyme.Definition{Name: f.name, Rules: f.rules, Exceptions: f.exceptions})
	}
	for again := true; again; again = p.ask("Add another enzyme? (y/n)") == "y" {
		file, err := loadRPGUserFile()
		if err != nil {
			return err
		}
		d := enzyme.Definition{Name: a.askUntilValid(p, "Name of the new enzyme?", file.CheckName)}
		a.askForRules(p, &d)
		if p.err != nil {
			break
		}
		if err := a.addRPGEnzyme(d); err != nil {
			return err
		}
	}
	return p.err
}

func (a *app) addRPGEnzyme(d enzyme.Definition) error {
	e, err := d.Enzyme()
	if err != nil {
		return err
	}
	if e.Caveat != "" {
		a.rpgWarn(e.Caveat)
	}
	defer recipeflags.LockEnzymeFiles()()
	file, err := loadRPGUserFile()
	if err != nil {
		return err
	}
	return file.Add(e)
}

func (a *app) askForRules(p *prompter, d *enzyme.Definition) {
	check := func(rule string) error {
		if rule == "q" {
			return nil
		}
		return enzyme.CheckRule(rule)
	}
	for p.err == nil {
		list, kind := &d.Rules, "cleaving"
		switch p.ask("Create a cleaving rule (c) or an exception (e)? (q) to quit:") {
		case "c":
		case "e":
			list, kind = &d.Exceptions, "exception"
		case "q":
			return
		default:
			continue
		}
		if rule := a.askUntilValid(p, "Write your "+kind+" rule, (q) to quit:", check); rule != "q" {
			*list = append(*list, rule)
		}
	}
}

func (a *app) askUntilValid(p *prompter, question string, check func(string) error) string {
	for {
		answer := p.ask(question)
		err := check(answer)
		if err == nil || p.err != nil {
			return answer
		}
		a.term.Printf("Error: %v", err)
	}
}
