package enzyme

// expasy has the rules of ExPASy PeptideCutter (Gasteiger et al. 2005) as the R
// package cleaver 1.41.2 gives them. Thermolysin follows pyteomics 5.0, which
// keeps the published condition on P2'. The aliases are pyteomics's names.
func expasy() []Entry {
	return []Entry{
		builtIn(ExPASy, "arg-c proteinase", "R|", "arg-c"),
		builtIn(ExPASy, "asp-n endopeptidase", "|D", "asp-n"),
		builtIn(ExPASy, "bnps-skatole", "W|"),
		builtIn(ExPASy, "caspase1", "[FWYL].[HAT]D|[^PEDQKR]"),
		builtIn(ExPASy, "caspase2", "DVAD|[^PEDQKR]"),
		builtIn(ExPASy, "caspase3", "DMQD|[^PEDQKR]"),
		builtIn(ExPASy, "caspase4", "LEVD|[^PEDQKR]"),
		builtIn(ExPASy, "caspase5", "[LW]EHD|"),
		builtIn(ExPASy, "caspase6", "VE[HI]D|[^PEDQKR]"),
		builtIn(ExPASy, "caspase7", "DEVD|[^PEDQKR]"),
		builtIn(ExPASy, "caspase8", "[IL]ETD|[^PEDQKR]"),
		builtIn(ExPASy, "caspase9", "LEHD|"),
		builtIn(ExPASy, "caspase10", "IEAD|"),
		builtIn(ExPASy, "chymotrypsin-high", "[FY]|[^P] W|[^MP]", "chymotrypsin high specificity"),
		builtIn(ExPASy, "chymotrypsin-low", "[FLY]|[^P] W|[^MP] M|[^PY] H|[^DMPW]", "chymotrypsin low specificity"),
		builtIn(ExPASy, "clostripain", "R|"),
		builtIn(ExPASy, "cnbr", "M|"),
		builtIn(ExPASy, "enterokinase", "[DE][DE][DE]K|"),
		builtIn(ExPASy, "factor xa", "[AFGILTVM][DE]GR|"),
		builtIn(ExPASy, "formic acid", "D|"),
		builtIn(ExPASy, "glutamyl endopeptidase", "E|"),
		builtIn(ExPASy, "granzyme-b", "IEPD|"),
		builtIn(ExPASy, "hydroxylamine", "N|G"),
		builtIn(ExPASy, "iodosobenzoic acid", "W|"),
		builtIn(ExPASy, "lysc", "K|"),
		builtIn(ExPASy, "lysn", "|K"),
		builtIn(ExPASy, "lysarginase", "|[KR]"),
		builtIn(ExPASy, "neutrophil elastase", "[AV]|"),
		builtIn(ExPASy, "ntcb", "|C"),
		// P3 is an exception rather than a condition, since it need not exist.
		builtIn(ExPASy, "pepsin1.3", "[^P][^R]|[FL][^P] ![HKR]..| [^P][FL]|.[^P] ![HKR]..|", "pepsin ph1.3"),
		builtIn(ExPASy, "pepsin", "[^P][^R]|[FLWY][^P] ![HKR]..| [^P][FLWY]|.[^P] ![HKR]..|", "pepsin ph2.0"),
		builtIn(ExPASy, "proline endopeptidase", "[HKR]P|[^P]"),
		builtIn(ExPASy, "proteinase k", "[AEFILTVWY]|"),
		builtIn(ExPASy, "staphylococcal peptidase i", "[^E]E|"),
		builtIn(ExPASy, "thermolysin", "[^DE]|[AFILMV][^P]"),
		builtIn(ExPASy, "thrombin", "GR|G [AFGILTVM][AFGILTVW]PR|[^DE][^DE]"),
		builtIn(ExPASy, "trypsin", "[KR]|[^P] ![CD]K|D !CK|[HY] !CR|K !RR|[HR] WK|P MR|P"),
	}
}
