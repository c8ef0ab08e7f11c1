package enzyme

// RPGEnzymes returns the 45 enzymes of Rapid Peptides Generator 2.0.2 (Maillet
// 2020) in the order of their ids, under their bare names.
func RPGEnzymes() []Enzyme {
	const notAfterCaspase = " !|[PEDQKR]"
	return []Enzyme{
		fromNotation("Arg-C", "R|"),
		fromNotation("Asp-N", "|[CD]"),
		fromNotation("BNPS-Skatole", "W|"),
		fromNotation("Bromelain", "[KAY]|"),
		fromNotation("Caspase-1", "[FWYL]?[HAT]D|"+notAfterCaspase),
		fromNotation("Caspase-2", "DVAD|"+notAfterCaspase+" DEHD|"+notAfterCaspase),
		fromNotation("Caspase-3", "DMQD|"+notAfterCaspase+" DEVD|"+notAfterCaspase),
		fromNotation("Caspase-4", "LEVD|"+notAfterCaspase+" [WL]EHD|"+notAfterCaspase),
		fromNotation("Caspase-5", "[WL]EHD|"),
		fromNotation("Caspase-6", "VE[IH]D|"+notAfterCaspase),
		fromNotation("Caspase-7", "DEVD|"+notAfterCaspase),
		fromNotation("Caspase-8", "[IL]ETD|"+notAfterCaspase),
		fromNotation("Caspase-9", "LEHD|"),
		fromNotation("Caspase-10", "IEAD|"),
		fromNotation("Chymotrypsin-high", "[FYW]| !|P !W|M"),
		fromNotation("Chymotrypsin-low", "[FLYWMH]| !|P !W|M !M|Y !H|[DMW]"),
		fromNotation("Clostripain", "R|"),
		fromNotation("CNBr", "M|"),
		fromNotation("Enterokinase", "[DE][DE][DE][DE]K|"),
		fromNotation("Factor-Xa", "[AFILVWGT][DE]GR|"),
		fromNotation("Ficin", "[AVILFYW][GSEY]|"),
		fromNotation("Formic-acid", "D|"),
		fromNotation("Glu-C", "[DE]|"),
		fromNotation("Glutamyl-endopeptidase", "E|"),
		fromNotation("Granzyme-B", "IEPD|"),
		fromNotation("Hydroxylamine", "N|G"),
		fromNotation("Iodosobenzoic-acid", "W|"),
		fromNotation("Lys-C", "K|"),
		fromNotation("Lys-N", "|K"),
		fromNotation("Neutrophil-elastase", "[AV]|"),
		fromNotation("NTCB", "|C"),
		fromNotation("Papain", "[AVILFYW][RK]| !|V"),
		fromNotation("Pepsin-pH1.3", rpgPepsin("[FL]")),
		fromNotation("Pepsin-pH>=2", rpgPepsin("[FLWY]")),
		fromNotation("Proline-endopeptidase", "[HKR]P| !|P"),
		fromNotation("Proteinase-K", "[FWYTEAVLI]|"),
		fromNotation("Staphylococcal-peptidase-I", "E| !EE|"),
		fromNotation("Thermolysin", "|[AFILMV] !|?P ![DE]|"),
		fromNotation("Thrombin", "GR|G [AFILVWGT][AFILVWGT]PR| !|[DE] !|?[DE]"),
		fromNotation("Thrombin-SG", "LVPR|GS"),
		fromNotation("Tobacco-Etch-Virus", "E??Y?Q|[GS]"),
		fromNotation("Trypsin", "[KR]| !|P ![CD]K|D !CK|[HY] !CR|K !RR|[HR] WK|P MR|P"),
		fromNotation("Asp-N Endopeptidase", "|D"),
		fromNotation("ProAlanase", "[AP]|"),
		fromNotation("Elastase", "[AVSGLI]|"),
	}
}

func rpgPepsin(residues string) string {
	const shared = " !|?P !P?| ![HKR]??|"
	return "|" + residues + " !R|" + shared + " " + residues + "|" + shared
}
