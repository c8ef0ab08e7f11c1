package enzyme

// orgMassSpecR has the rules of Digest in OrgMassSpecR 0.5-3.
func orgMassSpecR() []Entry {
	return []Entry{
		builtIn(OrgMassSpecR, "trypsin", "[KR]| !|P"),
		builtIn(OrgMassSpecR, "trypsin.strict", "[KR]|"),
		builtIn(OrgMassSpecR, "pepsin", "[FLWYAEQ]|"),
	}
}

// inSilicoSpectro has the default enzymes of InSilicoSpectro 1.3.24. Two do
// what their names say, where the original's Trypsin/P also cuts before every
// P and its DoNotCleave cuts every bond.
func inSilicoSpectro() []Entry {
	labelling := func(name string) Entry {
		e := builtIn(InSilicoSpectro, name, "[KR]| !|P")
		e.EndMod = "O18@cut-c-term:KR"
		return e
	}
	return []Entry{
		builtIn(InSilicoSpectro, "Arg C", "R| !|P"),
		builtIn(InSilicoSpectro, "ChymoTrypsin (FYL)", "[FYL]| !|P"),
		builtIn(InSilicoSpectro, "ChymoTrypsin (KYLW)", "[FYLW]| !|P"), // the rule is right, the name is not
		builtIn(InSilicoSpectro, "DoNotCleave", ""),
		builtIn(InSilicoSpectro, "Glu C (bicarbonate)", "E| !|[PE]"),
		builtIn(InSilicoSpectro, "Glu C (phosphate)", "[DE]| !|[PE]"),
		builtIn(InSilicoSpectro, "Lys C", "K|"),
		builtIn(InSilicoSpectro, "Pepsin (pH 1.3)", "[FL]|"),
		builtIn(InSilicoSpectro, "Pepsin (pH > 2)", "[FLWYAEQ]|"),
		builtIn(InSilicoSpectro, "Proteinase K", "[ACGMFSYW]|"),
		builtIn(InSilicoSpectro, "Trypsin", "[KR]| !|P"),
		builtIn(InSilicoSpectro, "Trypsin/P", "[KR]|"),
		labelling("Trypsin_O18atom"),
		labelling("Trypsin_O18modif"),
		builtIn(InSilicoSpectro, "Trypsin_regexp", "[KR]| !|P"),
	}
}
