package rpgcmd

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/format/rpg"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
)

func loadUserFile() (*rpg.UserFile, error) {
	home, err := os.UserHomeDir()
	if err != nil {
		return nil, fmt.Errorf("cannot find ~/%s: %w", rpg.UserFileName, err)
	}
	return rpg.LoadUserFile(filepath.Join(home, rpg.UserFileName))
}

// allEnzymes returns the built-in ones alone where there is no home folder, as in many containers.
func allEnzymes() ([]enzyme.Enzyme, error) {
	if home, _ := os.UserHomeDir(); home == "" {
		return enzyme.RPGEnzymes(), nil
	}
	file, err := loadUserFile()
	if err != nil {
		return nil, err
	}
	return file.Enzymes(), nil
}

func listEnzymes(w io.Writer) error {
	enzymes, err := allEnzymes()
	if err != nil {
		return err
	}
	var list strings.Builder
	for i, e := range enzymes {
		fmt.Fprintf(&list, "%d: %s\n", i+1, e.Name)
	}
	_, err = io.WriteString(w, list.String())
	return err
}

// findEnzymes reads the user's file only for a name that is not built in.
func findEnzymes(names []string) (found []enzyme.Enzyme, err error) {
	known := enzyme.RPGEnzymes()
	for _, name := range names {
		if rpg.Find(known, name) < 0 {
			if known, err = allEnzymes(); err != nil {
				return nil, err
			}
		}
		i := rpg.Find(known, name)
		if i < 0 {
			return nil, inputError.errorf("id %s does not correspond to any enzyme. Use -l to get enzyme ids.", name)
		}
		found = append(found, known[i])
	}
	return found, nil
}

// editUserFile keeps other commands from changing the file between its reading and the edit.
func editUserFile(edit func(*rpg.UserFile) error) error {
	defer recipeflags.LockEnzymeFiles()()
	file, err := loadUserFile()
	if err != nil {
		return err
	}
	return edit(file)
}

func addEnzyme(definition enzyme.Definition, warn func(string)) error {
	e, err := definition.Enzyme()
	if err != nil {
		return err
	}
	if e.Caveat != "" {
		warn(e.Caveat)
	}
	return editUserFile(func(file *rpg.UserFile) error { return file.Add(e) })
}

// askForNewEnzymes adds enzymes until the user has had enough.
func askForNewEnzymes(p *prompter) error {
	for {
		file, err := loadUserFile()
		if err != nil {
			return err
		}
		definition := enzyme.Definition{Name: p.askUntilValid("Name of the new enzyme?", file.CheckName)}
		askForRules(p, &definition)
		if p.err != nil {
			return p.err
		}
		if err := addEnzyme(definition, p.warn); err != nil {
			return err
		}
		if p.ask("Add another enzyme? (y/n)") != "y" {
			return p.err
		}
	}
}

func askForRules(p *prompter, definition *enzyme.Definition) {
	for p.err == nil {
		switch p.ask("Create a cleaving rule (c) or an exception (e)? (q) to quit:") {
		case "c":
			definition.Rules = askForRule(p, "cleaving", definition.Rules)
		case "e":
			definition.Exceptions = askForRule(p, "exception", definition.Exceptions)
		case "q":
			return
		}
	}
}

// askForRule appends a rule to rules, unless the user quits.
func askForRule(p *prompter, kind string, rules []string) []string {
	rule := p.askUntilValid("Write your "+kind+" rule, (q) to quit:", func(rule string) error {
		if rule == "q" {
			return nil
		}
		return enzyme.CheckRule(rule)
	})
	if rule == "q" {
		return rules
	}
	return append(rules, rule)
}
