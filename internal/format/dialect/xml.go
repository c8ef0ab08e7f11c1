package dialect

import "github.com/pepfleet/pepfleet/internal/format/psmxml"

// xmlFormats are the tables that package psmxml makes of search results in XML. They differ in little but the column of spectra.
var xmlFormats = []Dialect{
	xmlFormat("pepXML", psmxml.PepXMLSpectrum, "rt_min", Minutes),
	xmlFormat("mzIdentML", psmxml.MzIdentMLSpectrum, "rt_min", Minutes),
	xmlFormat("mzIdentML without a unit of time", psmxml.MzIdentMLSpectrum, "rt", AutoUnit),
	xmlFormat("idXML", psmxml.IDXMLSpectrum, "rt_min", Minutes),
}

func xmlFormat(name, spectrum, time string, unit TimeUnit) Dialect {
	return Dialect{
		Name: name, Kind: Identifications, Unit: unit, Signatures: [][]string{{spectrum, time}},
		Columns: Columns{
			Sequence: {"sequence"}, Modified: {"peptidoform"}, Protein: {"proteins"},
			Before: {"aa_before"}, After: {"aa_after"}, Start: {"start"},
			Run: {"run"}, Spectrum: {spectrum}, Rank: {"rank"}, Decoy: {"decoy"}, Rejected: {"rejected"},
			Mass: {"calculated_mass"}, ObservedMass: {"observed_mass"}, Charge: {"charge"},
			Time: {time}, Mobility: {"mobility"}, FAIMS: {"faims"}, Score: {"score"}, QValue: {"q_value"},
		},
	}
}
