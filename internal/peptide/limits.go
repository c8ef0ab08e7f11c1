package peptide

// Limits are inclusive, and 0 is no limit. A limit on mass drops peptides that have none.
// Recipes and indexes store their JSON, so a new limit must be left out while it is zero.
type Limits struct {
	MinLength int  `json:"min_length,omitempty"`
	MaxLength int  `json:"max_length,omitempty"`
	MinMass   Mass `json:"min_mass,omitempty"`
	MaxMass   Mass `json:"max_mass,omitempty"`
}

// ByMass reports whether peptides must be weighed.
func (l Limits) ByMass() bool { return l.MinMass != 0 || l.MaxMass != 0 }

// Admits reports whether a peptide is within the limits.
func (l Limits) Admits(length int, mass Mass, hasMass bool) bool {
	return length >= l.MinLength && (l.MaxLength == 0 || length <= l.MaxLength) &&
		(!l.ByMass() || hasMass && mass >= l.MinMass && (l.MaxMass == 0 || mass <= l.MaxMass))
}

// Covers reports whether every peptide within other is within the limits too.
func (l Limits) Covers(other Limits) bool {
	return l.MinLength <= max(1, other.MinLength) && l.MinMass <= other.MinMass &&
		(l.MaxLength == 0 || other.MaxLength != 0 && other.MaxLength <= l.MaxLength) &&
		(l.MaxMass == 0 || other.MaxMass != 0 && other.MaxMass <= l.MaxMass)
}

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
	Improbable  int64 `json:"improbable,omitempty"`
	// Filtered counts the peptides that the caller dropped. A Digester leaves it and Foreign at 0.
	Filtered int64 `json:"filtered"`
	// Foreign counts the peptides that an index has in exactly one protein, which is not the one digested.
	Foreign int64 `json:"foreign,omitempty"`
}

// TooManyPeptides is where the Peptides of a Tally stay, once they have reached it. Twice as many still fit an int64.
const TooManyPeptides = 1<<62 - 1

// Add adds the counts of other.
func (t *Tally) Add(other Tally) {
	// Forms can be counted far beyond any that could be listed, and their sum must not wrap around to a smaller number.
	if t.Peptides == TooManyPeptides || other.Peptides > TooManyPeptides-max(t.Peptides, 0) || other.Peptides == TooManyPeptides {
		t.Peptides = TooManyPeptides
	} else {
		t.Peptides += other.Peptides
	}
	t.Massless += other.Massless
	t.TooShort += other.TooShort
	t.TooLong += other.TooLong
	t.Unweighable += other.Unweighable
	t.TooLight += other.TooLight
	t.TooHeavy += other.TooHeavy
	t.Improbable += other.Improbable
	t.Filtered += other.Filtered
	t.Foreign += other.Foreign
}
