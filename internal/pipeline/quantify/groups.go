package quantify

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/protname"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/quantity"
)

// group is the proteins that one row of the table stands for.
type group struct {
	name     string
	proteins []string
	ions     []int
	// razor counts its sequences that another group has too.
	razor int
}

// isContaminant holds if any protein of the group is marked as one.
func (g *group) isContaminant() bool { return slices.ContainsFunc(g.proteins, protname.IsContaminant) }

// groupProteins gives each ion to one group, or to none if it has no protein. The groups are in order of name.
func groupProteins(m *measurements, database proteome.Database, log *journal) (groups []*group) {
	if m.proteinsAreGroups && database.Proteome == nil {
		groups = groupsAsGiven(m.ions)
	} else {
		groups = inferGroups(m.ions, database, log)
	}
	grouped := 0
	for _, g := range groups {
		grouped += len(g.ions)
	}
	if grouped < len(m.ions) {
		log.warn(fmt.Sprintf("%d of %d ions have no protein, so they are in the tables of ions and peptides only",
			len(m.ions)-grouped, len(m.ions)))
	}
	return groups
}

func groupsAsGiven(ions []ion) []*group {
	byName := map[string]*group{}
	for i := range ions {
		if len(ions[i].proteins) == 0 {
			continue
		}
		name := ions[i].proteins[0]
		if byName[name] == nil {
			byName[name] = &group{name: name, proteins: strings.Split(name, ";")}
		}
		byName[name].ions = append(byName[name].ions, i)
	}
	return lists.Map(slices.Sorted(maps.Keys(byName)), func(name string) *group { return byName[name] })
}

func inferGroups(ions []ion, database proteome.Database, log *journal) []*group {
	ionsOf := map[string][]int{}
	for i := range ions {
		ionsOf[ions[i].sequence] = append(ionsOf[ions[i].sequence], i)
	}
	sequences := slices.Sorted(maps.Keys(ionsOf))
	var absent []string
	proteinsOf := lists.Map(sequences, func(sequence string) (proteins []string) {
		if database.Proteome != nil {
			if proteins = proteinsWith(sequence, database); proteins != nil {
				return proteins
			}
			absent = append(absent, sequence)
		}
		for _, i := range ionsOf[sequence] {
			proteins = append(proteins, reportedProteins(ions[i], database)...)
		}
		return proteins
	})
	if absent != nil {
		log.warn(fmt.Sprintf("%d of %d sequences are in no protein of the FASTA file, so they keep the proteins that they were given: %s",
			len(absent), len(sequences), proteome.SomeOf(absent)))
	}
	return lists.Map(quantity.Groups(proteinsOf), func(inferred *quantity.Group) *group {
		g := &group{name: strings.Join(inferred.Proteins, ";"), proteins: inferred.Proteins, razor: inferred.Razor}
		for _, peptide := range inferred.Peptides {
			g.ions = append(g.ions, ionsOf[sequences[peptide]]...)
		}
		slices.Sort(g.ions)
		return g
	})
}

// proteinsWith returns the target proteins that hold a sequence. A spectrum cannot tell I from L, so both count.
func proteinsWith(sequence string, database proteome.Database) (proteins []string) {
	for rest := database.Find([]byte(sequence)); rest.Len() > 0; {
		var protein int
		protein, _, rest = rest.NextProtein(nil)
		if name := database.Names.At(protein); !name.Decoy {
			proteins = append(proteins, name.ID)
		}
	}
	return slices.Compact(proteins)
}

// reportedProteins splits an ion's cells of proteins. It spells a name as the database does, where that knows it.
func reportedProteins(i ion, database proteome.Database) (proteins []string) {
	for name := range strings.SplitSeq(strings.Join(i.proteins, ";"), ";") {
		name = strings.TrimSpace(name)
		if database.Names != nil {
			if found := database.Names.Find(name); len(found) == 1 {
				name = database.Names.At(found[0]).ID
			}
		}
		if name != "" && !protname.IsDecoy(name) {
			proteins = append(proteins, name)
		}
	}
	return proteins
}
