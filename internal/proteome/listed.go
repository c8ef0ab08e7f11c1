package proteome

import (
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/lists"
)

// matched is the proteins that one listed or watched name means.
type matched struct {
	// IDs has the first few distinct ones: one more than a message names, so that it can say that there are others.
	IDs []string `json:"ids"`
	// ByLabel says that the name is the gene or the entry name of one of them.
	ByLabel bool `json:"by_label,omitempty"`
}

// matchesByName lacks the names that have matched nothing.
type matchesByName map[string]matched

func (m *matchesByName) add(name string, more matched) {
	if *m == nil {
		*m = matchesByName{}
	}
	all := (*m)[name]
	all.ByLabel = all.ByLabel || more.ByLabel
	for _, id := range more.IDs {
		if len(all.IDs) <= mostNamed && !slices.Contains(all.IDs, id) {
			all.IDs = append(all.IDs, id)
		}
	}
	(*m)[name] = all
}

// Missing returns those of some watched or listed names that no record has had, sorted.
func (in *Input) Missing(names []string) []string {
	return slices.DeleteFunc(distinct(names), func(name string) bool { return in.found[name].IDs != nil })
}

// Ambiguity is a name that means several proteins.
type Ambiguity struct {
	Name string
	// IDs has the first words of the first few headers.
	IDs []string
	// ByLabel says that the name is a gene or an entry name. Otherwise the proteins share an accession.
	ByLabel bool
}

func (a Ambiguity) String() string { return fmt.Sprintf("%s (%s)", a.Name, SomeOf(a.IDs)) }

// Ambiguous returns those of some watched or listed names that mean several proteins, sorted.
func (in *Input) Ambiguous(names []string) (ambiguities []Ambiguity) {
	for _, name := range distinct(names) {
		if m := in.found[name]; len(m.IDs) > 1 {
			ambiguities = append(ambiguities, Ambiguity{Name: name, IDs: m.IDs, ByLabel: m.ByLabel})
		}
	}
	return ambiguities
}

// WarnOfAmbiguous warns of those of some watched or listed names that mean several proteins. what says whose names they are.
func (in *Input) WarnOfAmbiguous(what string, names []string) {
	if ambiguities := in.Ambiguous(names); ambiguities != nil {
		in.warn("%s that match several proteins, of which all are taken: %d of %d: %s",
			what, len(ambiguities), len(distinct(names)), SomeOf(lists.Map(ambiguities, Ambiguity.String)))
	}
}

func distinct(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

// NamesAdvice ends the error about a list of which no name has matched.
const NamesAdvice = "list accessions, entry names, genes, or the first words of headers"

// checkListed warns of listed names that mean no protein or several, and fails if the sources had none of them.
func (in *Input) checkListed() error {
	in.WarnOfAmbiguous("listed names", in.Only)
	missing := in.Missing(in.Only)
	if len(missing) == 0 {
		return nil
	}
	listed := len(distinct(in.Only))
	if len(missing) == listed {
		return fmt.Errorf("none of the listed proteins is in the input (%s); %s", SomeOf(missing), NamesAdvice)
	}
	in.warn("listed proteins that are not in the input: %d of %d (%s)", len(missing), listed, SomeOf(missing))
	return nil
}
