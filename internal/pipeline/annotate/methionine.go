package annotate

// MetRule says when a peptide that follows a protein's first methionine counts as beginning at the protein's end.
type MetRule string

// The rules. The zero value is UnlessSeen.
const (
	// UnlessSeen is protti's rule: the methionine was removed unless some row of the protein begins with it.
	UnlessSeen MetRule = "unless-seen"
	Always     MetRule = "always"
	Never      MetRule = "never"
)

// methionines knows which proteins have lost their first methionine.
type methionines struct {
	rule MetRule
	// seen has the proteins with a row at residue 1.
	seen map[string]bool
}

func (m *methionines) isLost(protein string) bool {
	return m.rule == Always || m.rule != Never && !m.seen[protein]
}
