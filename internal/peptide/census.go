package peptide

// Unique is what the word means throughout: the digest of exactly one protein
// gives the peptide, however often. RepeatFinder says which records are one protein.
func Unique(proteins int) bool { return proteins == 1 }

// UniqueChecker finds out which peptides are Unique. It remembers only those that it is asked about.
type UniqueChecker struct {
	ilEqual  bool
	masses   *Masses
	digester *Digester
	peptides map[string]*occurrence
	proteins int32
	folded   []byte
}

type occurrence struct{ proteins, lastProtein int32 }

// NewUniqueChecker watches for some peptides, whatever the recipe's limits. With ilEqual, I and L are one residue.
func NewUniqueChecker(recipe Recipe, ilEqual bool, peptides []string) *UniqueChecker {
	longest := 1 // nothing longer matters, which keeps an unspecific digest short
	for _, p := range peptides {
		longest = max(longest, len(p))
	}
	recipe.Limits = Limits{MaxLength: longest}
	masses := NewMasses(Monoisotopic)
	c := &UniqueChecker{ilEqual: ilEqual, masses: masses, digester: NewDigester(recipe, masses), peptides: make(map[string]*occurrence, len(peptides))}
	occurrences := make([]occurrence, len(peptides))
	for i, p := range peptides {
		c.peptides[string(c.fold([]byte(p)))] = &occurrences[i]
	}
	return c
}

// fold returns the spelling by which peptides are compared, valid until the next call.
func (c *UniqueChecker) fold(seq []byte) []byte {
	if !c.ilEqual {
		return seq
	}
	c.folded = AppendFolded(c.folded[:0], seq)
	return c.folded
}

// Add digests one more protein.
func (c *UniqueChecker) Add(seq []byte) {
	c.proteins++
	c.masses.Survey(seq)
	folded := c.fold(seq)
	_, _ = c.digester.Digest(Protein{Seq: seq}, 0, len(seq), func(spans []Span) error {
		for _, span := range spans {
			if o := c.peptides[string(folded[span.Start:span.End])]; o != nil && o.lastProtein != c.proteins {
				o.proteins, o.lastProtein = o.proteins+1, c.proteins
			}
		}
		return nil
	})
}

// Unique reports whether exactly one protein gave a peptide that was watched for.
func (c *UniqueChecker) Unique(peptide string) bool {
	o := c.peptides[string(c.fold([]byte(peptide)))]
	return o != nil && Unique(int(o.proteins))
}
