package enzyme

// orgMassSpecR has the rules of Digest in OrgMassSpecR 0.5-3.
func orgMassSpecR() []Entry {
	entry := func(name, rules string) Entry { return newEntry(OrgMassSpecR, fromNotation(name, rules)) }
	return []Entry{
		entry("trypsin", "[KR]| !|P"),
		entry("trypsin.strict", "[KR]|"),
		entry("pepsin", "[FLWYAEQ]|"),
	}
}

// inSilicoSpectro has the default enzymes of InSilicoSpectro 1.3.24. Two do
// what their names say, where the original's Trypsin/P also cuts before every
// P and its DoNotCleave cuts every bond.
func inSilicoSpectro() []Entry {
	entry := func(name, rules string) Entry { return newEntry(InSilicoSpectro, fromNotation(name, rules)) }
	labelling := func(name string) Entry {
		e := entry(name, "[KR]| !|P")
		e.EndMod = "O18@cut-c-term:KR"
		return e
	}
	return []Entry{
		entry("Arg C", "R| !|P"),
		entry("ChymoTrypsin (FYL)", "[FYL]| !|P"),
		entry("ChymoTrypsin (KYLW)", "[FYLW]| !|P"), // the rule is right, the name is not
		entry("DoNotCleave", ""),
		entry("Glu C (bicarbonate)", "E| !|[PE]"),
		entry("Glu C (phosphate)", "[DE]| !|[PE]"),
		entry("Lys C", "K|"),
		entry("Pepsin (pH 1.3)", "[FL]|"),
		entry("Pepsin (pH > 2)", "[FLWYAEQ]|"),
		entry("Proteinase K", "[ACGMFSYW]|"),
		entry("Trypsin", "[KR]| !|P"),
		entry("Trypsin/P", "[KR]|"),
		labelling("Trypsin_O18atom"),
		labelling("Trypsin_O18modif"),
		entry("Trypsin_regexp", "[KR]| !|P"),
	}
}
