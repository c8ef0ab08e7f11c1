package dialect

// Field is what a column holds.
type Field int

// The fields that are text.
const (
	// Sequence may have modifications too, but in most tables it has none.
	Sequence Field = iota
	// Modified is the sequence with its modifications. Where it is empty, Sequence stands.
	Modified
	// Modifications lists them apart from the sequence, and Sites has their places if the list does not.
	Modifications
	Sites
	// ModificationNames repeats those of Modified, in full where that abbreviates them.
	ModificationNames
	// Channel says which isotope label the peptide has.
	Channel
	// Precursor is a modified sequence that ends in its charge.
	Precursor

	Protein
	// OtherProteins are further proteins that hold the peptide. They may repeat those of Protein.
	OtherProteins
	// LeadingProtein is the one of a group that positions and flanks refer to.
	LeadingProtein
	Before
	Last
	After
	// Flanks has the residues before and after the peptide in one cell.
	Flanks
	Start

	Run
	// Spectrum names the spectrum within its run, in a table that may have several peptides for it.
	Spectrum
	FeatureID
	// Decoy is true of decoys, and Target of targets.
	Decoy
	Target
	// Identified is "-" for a spectrum without a peptide.
	Identified
	// Origin says whether the engine itself transferred the row from another run.
	Origin
	// Confidence is High, Medium or Low.
	Confidence
	// Rejected is "true" if the file's own threshold turned the row down.
	Rejected

	// Mass is the first of the fields that are numbers. It is neutral, and MH has one proton.
	// Of a peptide, they and MZ are calculated, not measured.
	Mass
	MH
	MZ
	ObservedMass
	ObservedMH
	ObservedMZ
	// IsotopeError counts the peaks by which the observed mass lies above the monoisotopic one.
	IsotopeError
	// SelectedMZ is that of the ion that was fragmented, in a table whose calculated masses leave labels out.
	SelectedMZ
	ErrorPPM
	Charge

	Time
	// ScanTime stands in for an empty Time.
	ScanTime
	// PeakStart and PeakEnd are the times between which a feature elutes.
	PeakStart
	PeakEnd
	Mobility
	// FAIMS is the compensation voltage.
	FAIMS
	Intensity
	// LightIntensity and the next two stand in for Intensity in the channels 0, 1 and 2 of a table that has them.
	LightIntensity
	MediumIntensity
	HeavyIntensity

	// Score is better if it is higher, and Expect if it is lower.
	Score
	Expect
	// SearchScore is a score of an mzTab file, whose metadata say which kind it is.
	SearchScore
	QValue
	// GlobalQValue is that of the precursor in all runs together, and ChannelQValue that of the row's channel.
	GlobalQValue
	ChannelQValue
	Rank

	// Fields is the number of fields.
	Fields
)

// IsNumber reports whether the field's cells are numbers.
func (f Field) IsNumber() bool { return f >= Mass }

// Columns lists the names that each field may have, the preferred first.
type Columns [Fields][]string
