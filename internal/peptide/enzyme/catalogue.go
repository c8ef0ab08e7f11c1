package enzyme

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/suggest"
)

// The catalogues, in the order in which a bare name is looked up.
const (
	PSIMS           = "psi-ms"
	User            = "user"
	Plugins         = "plugin"
	ExPASy          = "expasy"
	RPG             = "rpg"
	OrgMassSpecR    = "orgmassspecr"
	InSilicoSpectro = "insilicospectro"
)

// Entry is an enzyme in a catalogue.
type Entry struct {
	Enzyme
	Catalogue string
	// names are all those that find the enzyme, without the catalogue. The first is its own.
	names []string
	// lastResorts are those of names that give way to every other catalogue, unless "psi-ms:" stands before them.
	// A bare name thus keeps its meaning for someone who has an enzyme or a plugin of that name.
	lastResorts []string
}

// withLastResorts adds names that give way to those of other catalogues.
func (e Entry) withLastResorts(names ...string) Entry {
	e.lastResorts = names
	for _, name := range names {
		if !slices.Contains(e.names, name) {
			e.names = append(e.names, name)
		}
	}
	e.Name = e.qualify(e.names[0])
	return e
}

func (e Entry) isLastResort(name string) bool {
	return slices.ContainsFunc(e.lastResorts, func(own string) bool { return SameName(own, name) })
}

// OutranksPlugins reports whether a bare name that found the entry would do so even if a plugin had that name.
func (e Entry) OutranksPlugins(name string) bool {
	return slices.Contains([]string{PSIMS, User, Plugins}, e.Catalogue) && !e.isLastResort(name)
}

func newEntry(catalogue string, e Enzyme, aliases ...string) Entry {
	entry := Entry{Enzyme: e, Catalogue: catalogue, names: append([]string{e.Name}, aliases...)}
	entry.Name = entry.qualify(e.Name)
	return entry
}

// builtIn returns an entry whose rules are written in the notation that fromNotation reads.
func builtIn(catalogue, name, rules string, aliases ...string) Entry {
	return newEntry(catalogue, fromNotation(name, rules), aliases...)
}

func (e Entry) qualify(name string) string {
	if e.Catalogue == PSIMS && !e.isLastResort(name) {
		return name
	}
	return e.Catalogue + ":" + name
}

// OtherNames returns the further names of the enzyme, such as "rpg:42".
func (e Entry) OtherNames() []string { return lists.Map(e.names[1:], e.qualify) }

func (e Entry) answersTo(name string) bool {
	return slices.ContainsFunc(e.names, func(own string) bool { return SameName(own, name) })
}

// Registry is every enzyme that can be named, in look-up order.
type Registry []Entry

// NewRegistry returns the built-in catalogues with a user's own enzymes and plugins.
func NewRegistry(user []Enzyme, plugins ...Plugin) Registry {
	registry := psiMS()
	for _, e := range user {
		registry = append(registry, newEntry(User, e))
	}
	for _, p := range plugins {
		registry = append(registry, newEntry(Plugins, Enzyme{Name: p.Name, Plugin: &p}))
	}
	registry = append(registry, expasy()...)
	for i, e := range RPGEnzymes() {
		registry = append(registry, newEntry(RPG, e, strconv.Itoa(i+1)))
	}
	return slices.Concat(registry, orgMassSpecR(), inSilicoSpectro())
}

// Catalogues lists the names of the catalogues, in look-up order.
func Catalogues() []string {
	return []string{PSIMS, User, Plugins, ExPASy, RPG, OrgMassSpecR, InSilicoSpectro}
}

// Find returns the first enzyme of that name, with or without "catalogue:".
func (r Registry) Find(name string) (Entry, error) {
	catalogue, short, qualified := strings.Cut(name, ":")
	if !qualified {
		short = name
	} else if !slices.ContainsFunc(Catalogues(), func(c string) bool { return SameName(c, catalogue) }) {
		return Entry{}, fmt.Errorf("unknown enzyme %q: the catalogues are %s", name, strings.Join(Catalogues(), ", "))
	}
	var names []string
	var lastResort *Entry
	for _, entry := range r {
		if qualified && !SameName(entry.Catalogue, catalogue) {
			continue
		}
		if entry.isLastResort(short) {
			lastResort = &entry
		} else if entry.answersTo(short) {
			return entry, nil
		}
		names = append(names, entry.Name)
	}
	if lastResort != nil {
		return *lastResort, nil
	}
	hint := cmp.Or(suggest.Hint(short, names), `; "pepfleet enzymes list" shows them all`)
	return Entry{}, fmt.Errorf("unknown enzyme %q%s", name, hint)
}

// SameName compares names without regard to case, spaces, "-" and "_".
func SameName(a, b string) bool { return nameKey(a) == nameKey(b) }

func nameKey(name string) string { return withoutSeparators.Replace(strings.ToLower(name)) }

var withoutSeparators = strings.NewReplacer(" ", "", "-", "", "_", "")

// AppendUser appends a user's enzyme to the others, if its name and rules are sound.
func AppendUser(enzymes []Enzyme, d Definition) ([]Enzyme, error) {
	if err := checkName(d.Name); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(enzymes, func(e Enzyme) bool { return SameName(e.Name, d.Name) }) {
		return nil, fmt.Errorf("there is already an enzyme called %q", d.Name)
	}
	e, err := d.Enzyme()
	if err != nil {
		return nil, err
	}
	return append(enzymes, e), nil
}

func checkName(name string) error {
	switch key := nameKey(name); {
	case strings.Trim(key, "0123456789") == "":
		return errors.New("an enzyme's name needs a letter")
	case strings.ContainsAny(name, `:,+"\`) || strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsPrint(r) }):
		return fmt.Errorf(`the name %q may not hold any of : , + " \ or a control character`, name)
	case slices.ContainsFunc(psiMS(), func(e Entry) bool { return e.answersTo(name) && !e.isLastResort(name) }):
		return fmt.Errorf("the name %q belongs to a built-in enzyme; choose another", name)
	}
	return nil
}
