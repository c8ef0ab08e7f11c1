package dialect

var featureFinders = []Dialect{{
	// Package plgs reads this.
	Name: PLGS, Kind: Features, Signatures: [][]string{{"mwHPlus"}, {"isFid"}},
}, {
	// Dinosaur's column massCalib is not used, because it can be 100 ppm off.
	Name: "Dinosaur", Kind: Features, Unit: Minutes, Signatures: [][]string{{"rtApex", "mass"}},
	Columns: Columns{Mass: {"mass"}, Charge: {"charge"}, Time: {"rtApex"}, Intensity: {"intensitySum"}},
}, {
	// Biosaur2 copies the times of its mzML file, which are seconds from some instruments.
	Name: "Biosaur2", Kind: Features, Unit: AutoUnit, Signatures: [][]string{{"rtApex", "massCalib"}},
	Columns: Columns{
		FeatureID: {"feature_idx"}, Mass: {"massCalib"}, Charge: {"charge"}, Time: {"rtApex"}, PeakStart: {"rtStart"}, PeakEnd: {"rtEnd"},
		Mobility: {"im"}, FAIMS: {"FAIMS"}, Intensity: {"intensitySum"},
	},
}}
