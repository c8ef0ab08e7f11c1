package peptide

// Tally counts the peptides of a digest. One that fails several limits counts
// under the first of the reasons below.
type Tally struct {
	Peptides int64 `json:"peptides"`
	// Massless is how many of Peptides have no mass.
	Massless int64 `json:"massless"`

	TooShort    int64 `json:"too_short"`
	TooLong     int64 `json:"too_long"`
	Unweighable int64 `json:"unweighable"`
	TooLight    int64 `json:"too_light"`
	TooHeavy    int64 `json:"too_heavy"`
	// Filtered counts the peptides that the caller dropped. A Digester leaves it and Foreign at 0.
	Filtered int64 `json:"filtered"`
	// Foreign counts the peptides that an index has in exactly one protein, which is not the one digested.
	Foreign int64 `json:"foreign,omitempty"`
}

// Add adds the counts of other.
func (t *Tally) Add(other Tally) {
	t.Peptides += other.Peptides
	t.Massless += other.Massless
	t.TooShort += other.TooShort
	t.TooLong += other.TooLong
	t.Unweighable += other.Unweighable
	t.TooLight += other.TooLight
	t.TooHeavy += other.TooHeavy
	t.Filtered += other.Filtered
	t.Foreign += other.Foreign
}
