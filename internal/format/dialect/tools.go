package dialect

// all lists the dialects in the order in which they are tried.
var all = []Dialect{{
	Name: "DIA-NN", Kind: Identifications, Unit: Minutes, Signatures: [][]string{{"Stripped.Sequence", "Precursor.Charge"}},
	Columns: Columns{
		Sequence: {"Stripped.Sequence"}, Modified: {"Modified.Sequence", "Precursor.Id"}, Protein: {"Protein.Group", "Protein.Ids"},
		Run: {"Run", "File.Name"}, Decoy: {"Decoy"}, MZ: {"Precursor.Mz"}, Charge: {"Precursor.Charge"},
		Time: {"RT"}, Mobility: {"IM"}, Intensity: {"Precursor.Quantity"}, Score: {"CScore"}, QValue: {"Q.Value"},
	},
}, {
	Name: "Spectronaut", Kind: Identifications, Unit: Minutes,
	Signatures: [][]string{{"EG.ModifiedSequence"}, {"EG.ModifiedPeptide"}, {"EG.PrecursorId"}},
	Columns: Columns{
		Sequence: {"PEP.StrippedSequence"}, Modified: {"EG.ModifiedSequence", "EG.ModifiedPeptide", "EG.PrecursorId"},
		Precursor: {"EG.PrecursorId"}, Protein: {"PG.ProteinGroups", "PG.ProteinAccessions"},
		Run: {"R.FileName"}, Decoy: {"EG.IsDecoy"}, MZ: {"FG.PrecMz"}, Charge: {"FG.Charge"},
		Time: {"EG.ApexRT"}, Mobility: {"EG.IonMobility", "FG.ApexIonMobility"},
		Intensity: {"FG.Quantity", "EG.TotalQuantity (Settings)"}, Score: {"EG.Cscore"}, QValue: {"EG.Qvalue"},
	},
}, {
	Name: FragPipe, Kind: Identifications, Unit: Seconds, Signatures: [][]string{{"Peptide", "Assigned Modifications"}},
	Columns: Columns{
		Sequence: {"Peptide"}, Modified: {"Modified Peptide"}, Modifications: {"Assigned Modifications"}, Protein: {"Protein"},
		Before: {"Prev AA"}, After: {"Next AA"}, Start: {"Protein Start"}, Run: {"Spectrum"}, Decoy: {"Is Decoy"},
		Mass: {"Calculated Peptide Mass"}, ObservedMass: {"Observed Mass"}, Charge: {"Charge"},
		Time: {"Retention"}, Mobility: {"Ion Mobility"}, Intensity: {"Intensity"}, Score: {"Hyperscore"},
		FAIMS: {"Compensation Voltage"},
	},
}, {
	Name: Sage, Kind: Identifications, Unit: Minutes, Signatures: [][]string{{"peptide", "calcmass", "label"}},
	Columns: Columns{
		Modified: {"peptide"}, Protein: {"proteins"}, Run: {"filename"}, Decoy: {"label"},
		Mass: {"calcmass"}, ObservedMass: {"expmass"}, Charge: {"charge"}, Time: {"rt"}, Mobility: {"ion_mobility"},
		Score: {"sage_discriminant_score", "hyperscore"}, QValue: {"spectrum_q"}, Rank: {"rank"},
	},
}, {
	Name: "MaxQuant allPeptides", Kind: Features, Unit: Minutes,
	Signatures: [][]string{{"Raw file", "Uncalibrated m/z"}, {"Raw file", "Mass fractional part"}, {"Raw file", "Min scan number"}},
	Columns: Columns{
		Run: {"Raw file"}, Mass: {"Mass"}, MZ: {"m/z"}, Charge: {"Charge"},
		Time: {"Retention time"}, Mobility: {"1/K0"}, Intensity: {"Intensity"},
	},
}, {
	Name: "MaxQuant evidence", Kind: Identifications, Unit: Minutes,
	Signatures: [][]string{{"Raw file", "Modified sequence"}, {"Sequence", "Leading razor protein"}},
	Columns: Columns{
		Sequence: {"Sequence"}, Modified: {"Modified sequence"}, Protein: {"Proteins"}, LeadingProtein: {"Leading razor protein"},
		Before: {"Amino acid before"}, Last: {"Last amino acid"}, After: {"Amino acid after"}, Start: {"Start position"},
		Run: {"Raw file"}, Decoy: {"Reverse", "Decoy"}, Origin: {"Type"},
		Mass: {"Mass"}, ErrorPPM: {"Mass error [ppm]"}, Charge: {"Charge"},
		Time: {"Retention time"}, Mobility: {"1/K0"}, Intensity: {"Intensity"}, Score: {"Score"},
	},
}, {
	Name: MzTab, Kind: Identifications, Unit: AutoUnit, Signatures: [][]string{{"PSH", "sequence"}},
	Columns: Columns{
		Sequence: {"sequence"}, Modifications: {"modifications"}, Protein: {"accession"},
		Before: {"pre"}, After: {"post"}, Start: {"start"}, Run: {"spectra_ref"}, Decoy: {"opt_global_cv_MS:1002217_decoy_peptide"},
		MZ: {"calc_mass_to_charge"}, ObservedMZ: {"exp_mass_to_charge"}, Charge: {"charge"},
		Time: {"retention_time"}, QValue: {"opt_global_q-value"},
	},
}, {
	// Package plgs reads these two.
	Name: PLGS, Kind: Identifications, Signatures: [][]string{{"peptide.matchType"}, {"precursor.leID"}, {"protein.dataBaseType"}},
	Columns: Columns{Sequence: {"peptide.seq"}, Protein: {"protein.Accession"}},
}, {
	Name: PLGS, Kind: Features, Signatures: [][]string{{"mwHPlus"}, {"isFid"}},
}, {
	// Dinosaur's column massCalib is not used, because it can be 100 ppm off.
	Name: "Dinosaur", Kind: Features, Unit: Minutes, Signatures: [][]string{{"rtApex", "mass"}},
	Columns: Columns{Mass: {"mass"}, Charge: {"charge"}, Time: {"rtApex"}, Intensity: {"intensitySum"}},
}, {
	Name: "Biosaur2", Kind: Features, Unit: Minutes, Signatures: [][]string{{"rtApex", "massCalib"}},
	Columns: Columns{
		FeatureID: {"feature_idx"}, Mass: {"massCalib"}, Charge: {"charge"},
		Time: {"rtApex"}, Mobility: {"im"}, FAIMS: {"FAIMS"}, Intensity: {"intensitySum"},
	},
}, {
	Name: Plain, Kind: Identifications, Unit: Minutes,
	Columns: Columns{
		Sequence: {"sequence"}, Modified: {"peptidoform"}, Protein: {"protein"}, Run: {"run"},
		FeatureID: {"feature_id"}, Decoy: {"decoy", "is_decoy"},
		Mass: {"mass"}, Charge: {"charge"}, Time: {"rt"}, Mobility: {"mobility"}, FAIMS: {"faims"}, Intensity: {"intensity"},
	},
}, {
	Name: Plain, Kind: Features, Unit: Minutes,
	Columns: Columns{
		Run: {"run"}, FeatureID: {"id", "feature_id"}, Mass: {"mass"}, MZ: {"mz"}, Charge: {"charge"},
		Time: {"rt"}, Mobility: {"mobility"}, FAIMS: {"faims"}, Intensity: {"intensity"},
	},
}}
