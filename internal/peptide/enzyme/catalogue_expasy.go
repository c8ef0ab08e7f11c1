package enzyme

// expasy has the rules of ExPASy PeptideCutter (Gasteiger et al. 2005) as the R
// package cleaver 1.41.2 gives them. Thermolysin follows pyteomics 5.0, which
// keeps the published condition on P2'. The aliases are pyteomics's names.
func expasy() []Entry {
	entry := func(name, rules string, aliases ...string) Entry {
		return newEntry(ExPASy, fromNotation(name, rules), aliases...)
	}
	return []Entry{
		entry("arg-c proteinase", "R|", "arg-c"),
		entry("asp-n endopeptidase", "|D", "asp-n"),
		entry("bnps-skatole", "W|"),
		entry("caspase1", "[FWYL].[HAT]D|[^PEDQKR]"),
		entry("caspase2", "DVAD|[^PEDQKR]"),
		entry("caspase3", "DMQD|[^PEDQKR]"),
		entry("caspase4", "LEVD|[^PEDQKR]"),
		entry("caspase5", "[LW]EHD|"),
		entry("caspase6", "VE[HI]D|[^PEDQKR]"),
		entry("caspase7", "DEVD|[^PEDQKR]"),
		entry("caspase8", "[IL]ETD|[^PEDQKR]"),
		entry("caspase9", "LEHD|"),
		entry("caspase10", "IEAD|"),
		entry("chymotrypsin-high", "[FY]|[^P] W|[^MP]", "chymotrypsin high specificity"),
		entry("chymotrypsin-low", "[FLY]|[^P] W|[^MP] M|[^PY] H|[^DMPW]", "chymotrypsin low specificity"),
		entry("clostripain", "R|"),
		entry("cnbr", "M|"),
		entry("enterokinase", "[DE][DE][DE]K|"),
		entry("factor xa", "[AFGILTVM][DE]GR|"),
		entry("formic acid", "D|"),
		entry("glutamyl endopeptidase", "E|"),
		entry("granzyme-b", "IEPD|"),
		entry("hydroxylamine", "N|G"),
		entry("iodosobenzoic acid", "W|"),
		entry("lysc", "K|"),
		entry("lysn", "|K"),
		entry("lysarginase", "|[KR]"),
		entry("neutrophil elastase", "[AV]|"),
		entry("ntcb", "|C"),
		// P3 is an exception rather than a condition, since it need not exist.
		entry("pepsin1.3", "[^P][^R]|[FL][^P] ![HKR]..| [^P][FL]|.[^P] ![HKR]..|", "pepsin ph1.3"),
		entry("pepsin", "[^P][^R]|[FLWY][^P] ![HKR]..| [^P][FLWY]|.[^P] ![HKR]..|", "pepsin ph2.0"),
		entry("proline endopeptidase", "[HKR]P|[^P]"),
		entry("proteinase k", "[AEFILTVWY]|"),
		entry("staphylococcal peptidase i", "[^E]E|"),
		entry("thermolysin", "[^DE]|[AFILMV][^P]"),
		entry("thrombin", "GR|G [AFGILTVM][AFGILTVW]PR|[^DE][^DE]"),
		entry("trypsin", "[KR]|[^P] ![CD]K|D !CK|[HY] !CR|K !RR|[HR] WK|P MR|P"),
	}
}
