package dialect

var diaEngines = []Dialect{{
	Name: "DIA-NN", Kind: Identifications, Unit: Minutes, MassDecides: true,
	Signatures: [][]string{{"Stripped.Sequence", "Precursor.Charge"}},
	Columns: Columns{
		Sequence: {"Stripped.Sequence"}, Modified: {"Modified.Sequence", "Precursor.Id"}, Channel: {"Channel"},
		Protein: {"Protein.Group", "Protein.Ids"}, OtherProteins: {"Protein.Ids"}, Run: {"Run", "File.Name"}, Decoy: {"Decoy"},
		MZ: {"Precursor.Mz"}, Charge: {"Precursor.Charge"}, Time: {"RT"}, Mobility: {"IM"}, Intensity: {"Precursor.Quantity"},
		Score: {"CScore"}, QValue: {"Q.Value"}, GlobalQValue: {"Global.Q.Value"}, ChannelQValue: {"Channel.Q.Value"},
	},
}, {
	Name: "Spectronaut", Kind: Identifications, Unit: Minutes, MassDecides: true,
	Signatures: [][]string{{"EG.ModifiedSequence"}, {"EG.ModifiedPeptide"}, {"EG.PrecursorId"}},
	Columns: Columns{
		Sequence:  {"PEP.StrippedSequence"},
		Modified:  {"FG.LabeledSequence", "EG.ModifiedSequence", "EG.ModifiedPeptide", "EG.PrecursorId"},
		Precursor: {"EG.PrecursorId"}, Protein: {"PG.ProteinGroups", "PG.ProteinAccessions"},
		OtherProteins: {"PEP.AllOccurringProteinAccessions"},
		Run:           {"R.FileName"}, Decoy: {"EG.IsDecoy"}, MZ: {"FG.PrecMz"}, Charge: {"FG.Charge"},
		Time: {"EG.ApexRT"}, Mobility: {"EG.IonMobility", "FG.ApexIonMobility"},
		Intensity: {"FG.Quantity", "EG.TotalQuantity (Settings)"}, Score: {"EG.Cscore"}, QValue: {"EG.Qvalue"},
	},
}, {
	// Its column "rank" orders the candidate peaks before they are scored, so it is no reason to drop a row.
	Name: "AlphaDIA", Kind: Identifications, Unit: Seconds,
	Signatures: [][]string{
		{"sequence", "rt_observed"}, {"sequence", "mod_sites", "mz_library"}, {"sequence", "mod_sites", "mod_seq_charge_hash"},
		{"precursor.sequence", "precursor.mod_sites"},
	},
	Columns: Columns{
		Sequence: {"sequence", "precursor.sequence"}, Modifications: {"mods", "precursor.mods"},
		Sites:   {"mod_sites", "precursor.mod_sites"},
		Protein: {"proteins", "pg.proteins"}, Run: {"run", "raw.name"}, Decoy: {"decoy", "precursor.decoy"},
		MZ: {"mz_library", "precursor.mz.library"}, ObservedMZ: {"mz_observed", "precursor.mz.observed"},
		Charge: {"charge", "precursor.charge"}, Time: {"rt_observed", "precursor.rt.observed"},
		Mobility: {"mobility_observed", "precursor.mobility.observed"}, Intensity: {"intensity", "precursor.intensity"},
		Score: {"score", "precursor.score"}, QValue: {"qval", "precursor.qval"},
	},
}, {
	Name: "OpenSWATH", Kind: Identifications, Unit: Seconds, ProteinSeparator: "/", ProteinExtras: `^\d+/`,
	Signatures: [][]string{{"transition_group_id", "FullPeptideName"}, {"transition_group_id", "FullUniModPeptideName"}},
	Columns: Columns{
		Sequence: {"Sequence"}, Modified: {"FullPeptideName", "FullUniModPeptideName"}, Protein: {"ProteinName"},
		Run: {"filename"}, Spectrum: {"transition_group_id"}, Decoy: {"decoy"}, MZ: {"m/z"}, Charge: {"Charge"},
		Time: {"RT"}, Intensity: {"Intensity"}, Score: {"d_score", "main_var_xx_swath_prelim_score"},
		QValue: {"m_score"}, Rank: {"peak_group_rank"},
	},
}, {
	Name: "Skyline", Kind: Identifications, Unit: Minutes, Filtered: true,
	Signatures: [][]string{
		{"Peptide Modified Sequence"}, {"Peptide Modified Sequence Monoisotopic Masses"}, {"Peptide Modified Sequence Unimod Ids"},
		{"Modified Sequence", "Isotope Label Type"}, {"Modified Sequence", "Replicate Name", "Precursor Mz"},
	},
	Columns: Columns{
		Sequence: {"Peptide Sequence", "Peptide"},
		Modified: {
			"Modified Sequence Monoisotopic Masses", "Modified Sequence Unimod Ids", "Modified Sequence",
			"Peptide Modified Sequence Monoisotopic Masses", "Peptide Modified Sequence Unimod Ids", "Peptide Modified Sequence",
		},
		Channel: {"Isotope Label Type"}, Protein: {"Protein Name", "Protein"}, Before: {"Previous Aa"}, After: {"Next Aa"},
		Start: {"First Position"}, Run: {"File Name", "Replicate Name", "Replicate"}, Decoy: {"Is Decoy"},
		Mass: {"Precursor Neutral Mass"}, MZ: {"Precursor Mz"}, Charge: {"Precursor Charge"},
		Time:      {"Best Retention Time", "Peptide Retention Time", "Retention Time"},
		Intensity: {"Total Area", "Total Area MS1", "Area"}, QValue: {"Detection Q Value", "annotation_QValue"},
	},
}, {
	Name: "CHIMERYS", Kind: Identifications, Unit: Minutes, ProteinExtras: `>| [^;]*`,
	Signatures: [][]string{{"MODIFIED_SEQUENCE", "RAW_FILE_NAME"}},
	Columns: Columns{
		Sequence: {"SEQUENCE"}, Modified: {"MODIFIED_SEQUENCE"}, Protein: {"FASTA_HEADERS"}, Run: {"RAW_FILE_NAME"}, Decoy: {"DECOY"},
		Mass: {"MASS"}, MZ: {"M_Z"}, Charge: {"PRECURSOR_CHARGE"},
		Time: {"RETENTION_TIME"}, PeakStart: {"MIN_RETENTION_TIME"}, PeakEnd: {"MAX_RETENTION_TIME"},
		Intensity: {"QUANTIFICATION"}, Score: {"SE_SCORE"}, QValue: {"Q_VALUE"}, GlobalQValue: {"GLOBAL_Q_VALUE"},
	},
}}

// FragPipe's modified sequences lack the fixed modifications, so only its lists are read.
var fragPipeTables = []Dialect{{
	Name: "FragPipe", Kind: Identifications, Unit: Seconds, MassDecides: true, Filtered: true, RunEnding: `(\.\d*){1,3}$`,
	Signatures: [][]string{{"Peptide", "Assigned Modifications"}},
	Columns: Columns{
		Sequence: {"Peptide"}, Modifications: {"Assigned Modifications"}, Protein: {"Protein"}, OtherProteins: {"Mapped Proteins"},
		Before: {"Prev AA"}, After: {"Next AA"}, Start: {"Protein Start", "Start"}, Run: {"Spectrum"}, Decoy: {"Is Decoy"},
		Mass: {"Calculated Peptide Mass"}, MZ: {"Calculated M/Z"}, ObservedMass: {"Observed Mass"}, Charge: {"Charge"},
		Time: {"Retention"}, Mobility: {"Ion Mobility"}, FAIMS: {"Compensation Voltage"}, Intensity: {"Intensity"}, Score: {"Hyperscore"},
	},
}, {
	Name: "FragPipe ions or peptides", Kind: Identifications, Unit: Seconds, Filtered: true, TransferMark: "MBR",
	Signatures: [][]string{{"Peptide Sequence", "Assigned Modifications"}, {"Sequence", "Assigned Modifications"}},
	Columns: Columns{
		Sequence: {"Peptide Sequence", "Sequence"}, Modifications: {"Assigned Modifications"},
		Protein: {"Protein"}, OtherProteins: {"Mapped Proteins"}, Before: {"Prev AA"}, After: {"Next AA"},
		Start:  {"Start", "Protein Start"},
		Origin: {"Match Type"}, MZ: {"M/Z"}, Charge: {"Charge"}, Time: {"Apex Retention Time"},
		Mobility: {"Ion Mobility"}, FAIMS: {"Compensation Voltage"}, Intensity: {"Intensity"},
	},
	PerRun: Columns{Time: {"Apex Retention Time"}, Intensity: {"Intensity"}, Origin: {"Match Type"}},
}}

// The tables of MaxQuant share many columns, so the more special ones come first.
var maxQuantTables = []Dialect{{
	Name: "MaxQuant modificationSpecificPeptides", Kind: Identifications, Unit: Minutes, OmitsFixed: true, Filtered: true,
	Signatures: [][]string{{"Sequence", "Modifications", "Mass Fractional Part", "Charges"}},
	Columns: Columns{
		Sequence: {"Sequence"}, Modifications: {"Modifications"}, Protein: {"Proteins"}, Run: {"Raw file"}, Decoy: {"Reverse", "Decoy"},
		Mass: {"Mass"}, Time: {"Retention time"}, Intensity: {"Intensity"}, Score: {"Score"},
	},
}, {
	Name: "MaxQuant allPeptides", Kind: Features, Unit: Minutes,
	Signatures: [][]string{{"Raw file", "Uncalibrated m/z"}, {"Raw file", "Mass fractional part"}, {"Raw file", "Min scan number"}},
	Columns: Columns{
		Run: {"Raw file"}, Mass: {"Mass"}, MZ: {"m/z"}, Charge: {"Charge"},
		Time: {"Retention time"}, Mobility: {"1/K0"}, Intensity: {"Intensity"},
	},
}, {
	Name: "MaxQuant msmsScans", Kind: Identifications, Unit: Minutes, OmitsFixed: true, Filtered: true, MassDecides: true,
	Signatures: [][]string{{"Raw file", "Modified sequence", "Identified"}},
	Columns: Columns{
		Sequence: {"Sequence"}, Modified: {"Modified sequence"}, ModificationNames: {"Modifications"}, Protein: {"Proteins"},
		Run: {"Raw file"}, Decoy: {"Reverse", "Decoy"}, Identified: {"Identified"}, ObservedMass: {"Mass"}, Charge: {"Charge"},
		Time: {"Retention time"}, Intensity: {"Precursor intensity"}, Score: {"Score"},
	},
}, {
	// This reads msms.txt and peptides.txt too.
	Name: "MaxQuant evidence", Kind: Identifications, Unit: Minutes,
	OmitsFixed: true, Filtered: true, MassDecides: true, TransferMark: "MATCH",
	Signatures: [][]string{{"Raw file", "Modified sequence"}, {"Sequence", "Leading razor protein"}},
	Columns: Columns{
		Sequence: {"Sequence"}, Modified: {"Modified sequence"}, ModificationNames: {"Modifications"}, Channel: {"Labeling state"},
		Protein: {"Proteins"}, LeadingProtein: {"Leading razor protein"},
		Before: {"Amino acid before"}, Last: {"Last amino acid"}, After: {"Amino acid after"}, Start: {"Start position"},
		Run: {"Raw file"}, Decoy: {"Reverse", "Decoy"}, Origin: {"Type"},
		Mass: {"Mass"}, MZ: {"m/z"}, SelectedMZ: {"MS/MS m/z"}, ErrorPPM: {"Mass error [ppm]"}, Charge: {"Charge"},
		Time: {"Retention time"}, Mobility: {"1/K0"}, Score: {"Score"},
		Intensity: {"Intensity"}, LightIntensity: {"Intensity L"}, MediumIntensity: {"Intensity M"}, HeavyIntensity: {"Intensity H"},
	},
}}

// standards are the formats that many tools write.
var standards = []Dialect{{
	Name: "mzTab", Kind: Identifications, Unit: AutoUnit, MassDecides: true,
	Signatures: [][]string{{"PSH", "sequence"}},
	Columns: Columns{
		Sequence: {"sequence"}, Modifications: {"modifications"}, Protein: {"accession"},
		Before: {"pre"}, After: {"post"}, Start: {"start"}, Run: {"spectra_ref"}, Spectrum: {"spectra_ref"},
		Decoy: {"opt_global_cv_MS:1002217_decoy_peptide", "opt_global_target_decoy"},
		MZ:    {"calc_mass_to_charge"}, ObservedMZ: {"exp_mass_to_charge"}, Charge: {"charge"}, Time: {"retention_time"},
		SearchScore: {"search_engine_score[1]"}, QValue: {"opt_global_q-value", "opt_global_cv_MS:1002354_PSM-level_q-value"},
		Rank: {"opt_global_cv_PRIDE:0000091_rank", "opt_global_rank"},
	},
}}

var searchEngines = []Dialect{{
	// These tables may have Sage's signature too, so they come first.
	// CalcMass has a proton from some engines and none from others, so only the measured mass is read, and loosely.
	Name: "Percolator or mokapot", Kind: Identifications, Unit: AutoUnit,
	UnsignedDifferences: true, OmitsFixed: true, Overflows: true, ProteinSeparator: "\t",
	Signatures: [][]string{
		{"PSMId", "peptide", "proteinIds"}, {"peptide", "posterior_error_prob"},
		{"Peptide", "mokapot q-value"}, {"SpecId", "Label", "ScanNr", "Peptide"},
	},
	Columns: Columns{
		Modified: {"peptide"}, Protein: {"proteinIds", "Proteins", "protein_list"}, Run: {"filename"}, Target: {"Label"},
		ObservedMass: {"ExpMass"}, Charge: {"charge"}, Time: {"retentiontime", "ret_time", "rt"},
		Score: {"mokapot score", "score"}, QValue: {"mokapot q-value", "q-value"},
	},
}, {
	Name: "Sage", Kind: Identifications, Unit: Minutes, MassDecides: true,
	Signatures: [][]string{{"peptide", "calcmass", "label"}, {"peptide", "calcmass", "is_decoy"}},
	Columns: Columns{
		Sequence: {"stripped_peptide"}, Modified: {"peptide"}, Protein: {"proteins"}, Run: {"filename"}, Spectrum: {"scannr"},
		Decoy: {"is_decoy"}, Target: {"label"}, Mass: {"calcmass"}, ObservedMass: {"expmass"}, Charge: {"charge"},
		Time: {"rt"}, Mobility: {"ion_mobility"}, Score: {"sage_discriminant_score", "hyperscore"}, QValue: {"spectrum_q"}, Rank: {"rank"},
	},
}, {
	// This reads the other tables of Crux too.
	Name: "Tide", Kind: Identifications, Unit: Seconds, UnsignedDifferences: true,
	ProteinSeparator: ",", ProteinExtras: `\(\d+\)`, StartPattern: `\((\d+)\)`,
	Signatures: [][]string{{"sequence", "spectrum precursor m/z"}, {"sequence", "flanking aa"}, {"sequence", "xcorr score"}},
	Columns: Columns{
		Sequence: {"unmodified sequence"}, Modified: {"sequence"}, Modifications: {"modifications"},
		Protein: {"protein id"}, Start: {"protein id"}, Flanks: {"flanking aa"}, Run: {"file", "file_idx"}, Spectrum: {"scan"},
		Decoy: {"target/decoy"}, Mass: {"peptide mass"}, ObservedMass: {"spectrum neutral mass"}, Charge: {"charge"},
		Time: {"retention time"}, Score: {"percolator score", "tailor score", "xcorr score", "refactored xcorr"},
		Expect: {"combined p-value", "exact p-value", "res-ev p-value", "e-value"},
		QValue: {"percolator q-value", "tdc q-value", "mix-max q-value"}, Rank: {"combined p-value rank", "xcorr rank", "res-ev rank"},
	},
}, {
	Name: "Comet", Kind: Identifications, Unit: Seconds, UnsignedDifferences: true, ProteinSeparator: ",",
	Signatures: [][]string{{"plain_peptide", "calc_neutral_mass"}, {"plain_peptide", "modified_peptide"}},
	Columns: Columns{
		Sequence: {"plain_peptide"}, Modified: {"modified_peptide", "peptide"}, Modifications: {"modifications"}, Protein: {"protein"},
		Before: {"prev_aa"}, After: {"next_aa"}, Spectrum: {"scan"},
		Mass: {"calc_neutral_mass"}, ObservedMass: {"exp_neutral_mass"}, Charge: {"charge"}, Time: {"retention_time_sec"},
		Score: {"xcorr"}, Expect: {"e-value"}, Rank: {"num"},
	},
}, {
	Name: "MS-GF+", Kind: Identifications, Unit: Minutes, ProteinExtras: `\(pre=.,post=.\)`,
	Signatures: [][]string{{"Peptide", "SpecEValue"}, {"Peptide", "MSGFScore"}},
	Columns: Columns{
		Modified: {"Peptide"}, Protein: {"Protein"}, Run: {"#SpecFile", "X.SpecFile"}, Spectrum: {"SpecID", "ScanNum", "Scan"},
		ObservedMZ: {"Precursor", "PrecursorMZ"}, IsotopeError: {"IsotopeError"}, ErrorPPM: {"PrecursorError(ppm)"}, Charge: {"Charge"},
		Time: {"ScanTime(Min)"}, Score: {"MSGFScore"}, Expect: {"SpecEValue"}, QValue: {"QValue"},
	},
}, {
	Name: "Proteome Discoverer", Kind: Identifications, Unit: Minutes, SmallLetters: ModifiedResidues, Filtered: true,
	StartPattern: `\[(\d+)-\d+\]`,
	Signatures: [][]string{
		{"Annotated Sequence"}, {"Sequence", "Master Protein Accessions"}, {"Sequence", "Protein Group Accessions"},
		{"Sequence", "PSM Ambiguity"}, {"Sequence", "Theo. MH+ [Da]"},
	},
	Columns: Columns{
		Sequence: {"Sequence"}, Modified: {"Annotated Sequence"}, Modifications: {"Modifications"},
		Protein:       {"Master Protein Accessions", "Protein Group Accessions", "Protein Accessions"},
		OtherProteins: {"Protein Accessions"}, Start: {"Positions in Master Proteins"},
		Run: {"Spectrum File", "File ID"}, Confidence: {"Confidence", "Confidence Level"},
		MH: {"Theo. MH+ [Da]"}, ObservedMH: {"MH+ [Da]"}, ObservedMZ: {"m/z [Da]"}, Charge: {"Charge"},
		Time: {"RT [min]", "Top Apex RT [min]"}, FAIMS: {"Comp. Voltage [V]"},
		Intensity: {"Precursor Abundance", "Precursor Area", "Intensity"}, Score: {"XCorr", "Ions Score", "IonScore"},
		QValue: {"Percolator q-Value", "q-Value", "Qvality q-value"}, Rank: {"Rank"},
	},
}, {
	Name: "FlashLFQ", Kind: Identifications, Unit: Minutes, Filtered: true, TransferMark: "MBR",
	Signatures: [][]string{{"Base Sequence", "Peak Detection Type"}, {"Base Sequence", "Peak RT Apex"}},
	Columns: Columns{
		Sequence: {"Base Sequence"}, Modified: {"Full Sequence"}, Protein: {"Protein Group"}, Run: {"File Name"},
		Decoy: {"Decoy Peptide"}, Origin: {"Peak Detection Type"},
		Mass: {"Peptide Monoisotopic Mass"}, ErrorPPM: {"Peak Apex Mass Error (ppm)"}, Charge: {"Precursor Charge"},
		Time: {"Peak RT Apex"}, ScanTime: {"MS2 Retention Time"}, Intensity: {"Peak intensity"},
	},
}, {
	Name: "FlashLFQ peptides", Kind: Identifications, Filtered: true,
	Signatures: [][]string{{"Sequence", "Base Sequence", "Protein Groups"}},
	Columns:    Columns{Sequence: {"Base Sequence"}, Modified: {"Sequence"}, Protein: {"Protein Groups"}},
}, {
	Name: "MetaMorpheus", Kind: Identifications, Unit: Minutes, ProteinSeparator: "|", StartPattern: `\[(\d+) to \d+\]`,
	Signatures: [][]string{{"Base Sequence", "Scan Retention Time"}, {"Base Sequence", "Full Sequence"}},
	Columns: Columns{
		Sequence: {"Base Sequence"}, Modified: {"Full Sequence"}, Protein: {"Protein Accession", "Accession"},
		Before: {"Previous Amino Acid", "Previous Residue"}, After: {"Next Amino Acid", "Next Residue"},
		Start: {"Start and End Residues In Protein", "Start and End Residues In Full Sequence"},
		Run:   {"File Name"}, Decoy: {"Decoy", "Decoy/Contaminant/Target"},
		Mass: {"Peptide Monoisotopic Mass", "Monoisotopic Mass"}, ObservedMass: {"Precursor Mass"}, Charge: {"Precursor Charge"},
		Time: {"Scan Retention Time"}, Intensity: {"Precursor Intensity"}, Score: {"Score"}, QValue: {"QValue"},
	},
}, {
	Name: "AlphaPept", Kind: Identifications, Unit: Minutes, SmallLetters: Prefixes, TransferMark: "matched", ProteinSeparator: ",",
	Signatures: [][]string{{"sequence_naked", "sequence"}, {"naked_sequence", "sequence"}},
	Columns: Columns{
		Sequence: {"sequence_naked", "naked_sequence"}, Modified: {"sequence"}, Protein: {"protein_group", "protein"},
		OtherProteins: {"protein"}, Run: {"shortname", "filename"}, Decoy: {"decoy"}, Origin: {"type"},
		Mass: {"mass_db"}, ObservedMass: {"mass"}, Charge: {"charge"}, Time: {"rt_apex", "rt"}, Mobility: {"mobility"},
		Intensity: {"ms1_int_sum_apex", "ms1_int_sum_apex_dn", "ms1_int_sum", "int_sum"}, Score: {"score"}, QValue: {"q_value"},
	},
}, {
	Name: "SpectroMine", Kind: Identifications, Unit: Minutes, Filtered: true,
	Signatures: [][]string{{"P.MoleculeID"}, {"PEP.StrippedSequence", "PP.Charge"}},
	Columns: Columns{
		Sequence: {"PEP.StrippedSequence"}, Modified: {"P.MoleculeID", "PP.PIMID"}, Protein: {"PG.ProteinAccessions", "PG.ProteinGroups"},
		Run: {"R.FileName"}, Charge: {"PP.Charge"}, Time: {"PP.EmpiricalRT"}, QValue: {"PSM.Qvalue", "PEP.QValue"},
	},
}, {
	Name: "PEAKS", Kind: Identifications, Unit: Minutes, Filtered: true, ProteinSeparator: ":",
	Signatures: [][]string{{"Peptide", "-10lgP"}, {"Peptide", "X.10lgP"}, {"Peptide", "ALC (%)"}},
	Columns: Columns{
		Modified: {"Peptide"}, Protein: {"Accession"}, Run: {"Source File"}, Mass: {"Mass"}, ObservedMZ: {"m/z"}, Charge: {"z"},
		Time: {"RT"}, Intensity: {"Area"}, Score: {"-10lgP", "X.10lgP", "ALC (%)"},
	},
	PerRun: Columns{Time: {"RT mean"}, Intensity: {"Normalized Area", "Area"}},
}}

var otherTools = []Dialect{{
	// Its tables are the same as those of AlphaDIA, but its times are minutes.
	Name: "AlphaBase", Kind: Identifications, Unit: Minutes,
	Signatures: [][]string{{"sequence", "mods", "mod_sites"}},
	Columns: Columns{
		Sequence: {"sequence"}, Modifications: {"mods"}, Sites: {"mod_sites"}, Protein: {"proteins"}, Run: {"raw_name"}, Decoy: {"decoy"},
		ObservedMZ: {"precursor_mz"}, Charge: {"charge"}, Time: {"rt"}, Mobility: {"mobility"}, Intensity: {"intensity"},
		Score: {"score"}, QValue: {"fdr"},
	},
}, {
	Name: "MSstats", Kind: Identifications, Unit: Seconds, Filtered: true,
	Signatures: [][]string{{"ProteinName", "PeptideSequence", "BioReplicate"}},
	Columns: Columns{
		Modified: {"PeptideSequence"}, Protein: {"ProteinName"}, Run: {"Run"}, Charge: {"PrecursorCharge", "Charge"},
		Time: {"RetentionTime"}, Intensity: {"Intensity"},
	},
}, {
	// For transfer and master, package plgs reads this.
	Name: PLGS, Kind: Identifications, Signatures: [][]string{{"peptide.matchType"}, {"precursor.leID"}, {"protein.dataBaseType"}},
	Columns: Columns{
		Sequence: {"peptide.seq"}, Modifications: {"peptide.modification"},
		Protein: {"protein.Accession"}, MH: {"peptide.mhp"},
	},
}}
