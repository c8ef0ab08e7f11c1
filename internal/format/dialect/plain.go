package dialect

// plainTables are pepfleet's own.
var plainTables = []Dialect{{
	Name: Plain, Kind: Identifications, Unit: Minutes, Filtered: true, MassDecides: true,
	Columns: Columns{
		Sequence: {"sequence"}, Modified: {"peptidoform"}, Modifications: {"modifications"},
		Protein: {"protein"}, Run: {"run"}, FeatureID: {"feature_id"}, Decoy: {"decoy", "is_decoy"},
		Mass: {"mass"}, Charge: {"charge"}, Time: {"rt"}, Mobility: {"mobility"}, FAIMS: {"faims"}, Intensity: {"intensity"},
	},
}, {
	Name: Plain, Kind: Features, Unit: Minutes,
	Columns: Columns{
		Run: {"run"}, FeatureID: {"id", "feature_id"}, Mass: {"mass"}, MZ: {"mz"}, Charge: {"charge"},
		Time: {"rt"}, Mobility: {"mobility"}, FAIMS: {"faims"}, Intensity: {"intensity"},
	},
}}

// PeptideTable returns the dialect of a header for a command that needs only peptides and their places.
// A table of no known engine may then borrow the names of the commonest ones, as it does when a user keeps a few columns of a report.
func PeptideTable(header []string) Dialect {
	d := Of(header, Identifications)
	if d.Kind == Identifications && d.Name != Plain {
		return d
	}
	d = PlainTable(Identifications)
	d.Columns = Borrowed()
	return d
}

// Borrowed returns the names that the columns of peptides and their places commonly have, whatever wrote the table.
func Borrowed() Columns {
	return Columns{
		Sequence: SequenceTitles(),
		Modified: {
			"peptidoform", "Modified.Sequence", "Precursor.Id", "EG.ModifiedSequence", "EG.ModifiedPeptide", "EG.PrecursorId",
			"Modified Peptide", "FullPeptideName", "Full Sequence",
		},
		Modifications: {"Assigned Modifications", "modifications"},
		Protein: {
			"protein", "Protein.Group", "Protein.Ids", "PG.ProteinGroups", "PG.ProteinAccessions", "proteins", "accession",
			"protein.Accession", "Leading razor protein",
		},
		LeadingProtein: {"Leading razor protein"},
		Before:         {"Prev AA", "Amino acid before", "pre"},
		Last:           {"Last amino acid"},
		After:          {"Next AA", "Amino acid after", "post"},
		Start:          {"Protein Start", "Start position"},
		Mass:           {"mass"},
		MZ:             {"mz"},
		Charge:         {"charge"},
	}
}
