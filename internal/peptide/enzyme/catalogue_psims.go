package enzyme

// psiMS has the cleavage agents of the HUPO PSI-MS controlled vocabulary
// (children of MS:1001045), which are the rules that search engines use. It adds arg-c/p.
// The name glu-c means V8-E, as in Mascot, though the vocabulary gives it to glutamyl endopeptidase.
func psiMS() []Entry {
	return []Entry{
		builtIn(PSIMS, "trypsin", "[KR]| !|P"),
		builtIn(PSIMS, "trypsin/p", "[KR]|"),
		builtIn(PSIMS, "lys-c", "K| !|P").withLastResorts("trypsin/k"),
		builtIn(PSIMS, "lys-c/p", "K|"),
		builtIn(PSIMS, "lys-n", "|K"),
		builtIn(PSIMS, "arg-c", "R| !|P").withLastResorts("trypsin/r", "clostripain"),
		builtIn(PSIMS, "arg-c/p", "R|"),
		builtIn(PSIMS, "lysarginase", "|[KR]").withLastResorts("tryp-n"),
		builtIn(PSIMS, "chymotrypsin", "[FYWL]| !|P"),
		builtIn(PSIMS, "trypchymo", "[FYWLKR]| !|P"),
		builtIn(PSIMS, "v8-e", "[EZ]| !|P", "glu-c"),
		builtIn(PSIMS, "v8-de", "[DEBZ]| !|P"),
		builtIn(PSIMS, "asp-n", "|[DB]"),
		builtIn(PSIMS, "asp-n-ambic", "|[DE]"),
		builtIn(PSIMS, "leukocyte-elastase", "[ALIV]| !|P"),
		builtIn(PSIMS, "pepsina", "[FL]|", "pepsin"),
		builtIn(PSIMS, "proline-endopeptidase", "[HKR]P| !|P"),
		builtIn(PSIMS, "glutamyl-endopeptidase", "[^E]E|").withLastResorts("glutamyl-endopeptidase", "staphylococcal-protease"),
		builtIn(PSIMS, "cnbr", "M|"),
		builtIn(PSIMS, "2-iodobenzoate", "W|"),
		builtIn(PSIMS, "formic-acid", "|D D|"),
		builtIn(PSIMS, "no-cleavage", ""),
		newEntry(PSIMS, Enzyme{Name: "unspecific", Unspecific: true}).withLastResorts("unspecific-cleavage", "noenzyme"),
	}
}
