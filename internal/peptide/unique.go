package peptide

// Unique defines the word for the whole program: a peptide is unique if the digest of exactly one protein
// gives it, however often. RepeatFinder says which records are the same protein.
func Unique(proteins int) bool { return proteins == 1 }

// UniqueChecker finds out which peptides are Unique. It remembers only those that it is asked about.
type UniqueChecker struct {
	ilEqual  bool
	digester *Digester
	peptides map[string]*occurrence
	proteins int32
	folder   Folder
}

// occurrence counts the proteins that gave a peptide, and has the number of the last of them.
type occurrence struct{ proteins, lastProtein int32 }

// NewUniqueChecker returns a checker for some peptides. It ignores the settings' limits. With ilEqual, I and L are one residue.
func NewUniqueChecker(settings DigestSettings, ilEqual bool, peptides []string) *UniqueChecker {
	longest := 1 // Nothing longer matters, which keeps an unspecific digest short.
	for _, p := range peptides {
		longest = max(longest, len(p))
	}
	settings.Limits = Limits{MaxLength: longest}
	c := &UniqueChecker{
		ilEqual:  ilEqual,
		digester: NewDigester(settings, NewMasses(Monoisotopic)),
		peptides: make(map[string]*occurrence, len(peptides)),
	}
	occurrences := make([]occurrence, len(peptides))
	for i, p := range peptides {
		c.peptides[string(c.folder.Fold([]byte(p), ilEqual))] = &occurrences[i]
	}
	return c
}

// Add digests one more protein.
func (c *UniqueChecker) Add(seq []byte) {
	c.proteins++
	c.digester.masses.Survey(seq)
	folded := c.folder.Fold(seq, c.ilEqual)
	_, _ = c.digester.Digest(Protein{Seq: seq}, 0, len(seq), func(spans []Span) error {
		for _, span := range spans {
			if o := c.peptides[string(folded[span.Start:span.End])]; o != nil && o.lastProtein != c.proteins {
				o.proteins++
				o.lastProtein = c.proteins
			}
		}
		return nil
	})
}

// Unique reports whether exactly one protein gave a peptide, which must be one of those it was made for.
func (c *UniqueChecker) Unique(peptide string) bool {
	o := c.peptides[string(c.folder.Fold([]byte(peptide), c.ilEqual))]
	return o != nil && Unique(int(o.proteins))
}
