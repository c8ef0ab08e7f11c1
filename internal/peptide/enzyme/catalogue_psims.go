package enzyme

// psiMS has the cleavage agents of the HUPO PSI-MS controlled vocabulary
// (children of MS:1001045), which are the rules that search engines use.
func psiMS() []Entry {
	entry := func(name, rules string, aliases ...string) Entry {
		return newEntry(PSIMS, fromNotation(name, rules), aliases...)
	}
	return []Entry{
		entry("trypsin", "[KR]| !|P"),
		entry("trypsin/p", "[KR]|"),
		entry("lys-c", "K| !|P"),
		entry("lys-c/p", "K|"),
		entry("lys-n", "|K"),
		entry("arg-c", "R| !|P"),
		entry("arg-c/p", "R|"),
		entry("lysarginase", "|[KR]"),
		entry("chymotrypsin", "[FYWL]| !|P"),
		entry("trypchymo", "[FYWLKR]| !|P"),
		entry("v8-e", "[EZ]| !|P", "glu-c"),
		entry("v8-de", "[DEBZ]| !|P"),
		entry("asp-n", "|[DB]"),
		entry("asp-n-ambic", "|[DE]"),
		entry("leukocyte-elastase", "[ALIV]| !|P"),
		entry("pepsina", "[FL]|", "pepsin"),
		entry("proline-endopeptidase", "[HKR]P| !|P"),
		entry("cnbr", "M|"),
		entry("2-iodobenzoate", "W|"),
		entry("formic-acid", "|D D|"),
		entry("no-cleavage", ""),
		newEntry(PSIMS, Enzyme{Name: "unspecific", Unspecific: true}),
	}
}
