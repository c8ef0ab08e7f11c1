package protname

import "strings"

// Level says by what a name has matched a protein. The lower levels are the more certain.
type Level uint8

const (
	// ByID is a match with the first word of the header.
	ByID Level = iota
	// ByAccession is a match with the accession, as it is written.
	ByAccession
	// byOtherSpelling is a match with the accession in another case or version, or with other marks.
	byOtherSpelling
	// ByLabel is a match with the entry name, the gene or another identifier, which the isoforms of a protein share.
	ByLabel
	// byAnyPart is a match between any parts of the two names. It is a last resort, which only a Directory takes.
	byAnyPart
)

// key is one spelling of a protein. A name means a protein if they have a key in common.
// A decoy's keys and a target's are never equal, whatever their text.
type key struct {
	level Level
	decoy bool
	// scope, unless it is empty, narrows the key to contaminants or to UniProt's own records.
	scope string
	text  string
}

const contaminantScope, uniProtScope = "contaminant", "uniprot"

// proteinKeys appends the keys under which a protein is found, the most certain first.
func (n Name) proteinKeys(keys []key) []key {
	keys = append(keys, key{level: ByID, text: n.ID}, key{level: ByAccession, text: n.Accession})
	isPublic := n.hasPublicAccession()
	// In a lab's own names, g1.1 and g1.2 may be two proteins, and so may a and A.
	if isPublic || n.Decoy || n.Contaminant {
		keys = append(keys, n.spelling(""))
	}
	if n.Contaminant {
		keys = append(keys, n.spelling(contaminantScope))
	} else if n.isUniProt() {
		keys = append(keys, n.spelling(uniProtScope))
	}
	for _, label := range [...]string{n.Entry, n.Gene} {
		if label != "" {
			keys = append(keys, key{level: ByLabel, decoy: n.Decoy, text: strings.ToUpper(label)})
		}
	}
	for _, alias := range n.aliases {
		keys = append(keys, key{level: ByLabel, decoy: n.Decoy, text: strings.ToUpper(alias)})
		if short := withoutVersion(alias); short != alias && ensemblID().MatchString(alias) {
			keys = append(keys, key{level: ByLabel, decoy: n.Decoy, text: short})
		}
	}
	return keys
}

// soughtKeys returns the keys by which a name that a user or a report gives is looked up, the most certain first.
func (n Name) soughtKeys() []key {
	keys := []key{{level: ByID, text: n.ID}, {level: ByAccession, text: n.ID}}
	// A name that says more than the accession must be able to tell apart the proteins that share one.
	switch {
	case n.Contaminant:
		keys = append(keys, n.spelling(contaminantScope))
	case n.isUniProt():
		keys = append(keys, n.spelling(uniProtScope))
	case !strings.Contains(n.ID, "|") || n.hasPublicAccession() && n.database != "":
		keys = append(keys, n.spelling(""))
	}
	// What looks like a mark may be part of a label: REV_HV1H2 is the entry name of a protein of HIV.
	keys = append(keys, key{level: ByLabel, text: strings.ToUpper(n.ID)})
	if n.Decoy {
		keys = append(keys, key{level: ByLabel, decoy: true, text: strings.ToUpper(cutMarks(n.ID).rest)})
	}
	return keys
}

func (n Name) isUniProt() bool { return n.database == "sp" || n.database == "tr" }

func (n Name) spelling(scope string) key {
	text := n.bare
	if n.hasPublicAccession() || !n.Decoy && !n.Contaminant {
		text = withoutVersion(strings.ToUpper(text))
	}
	return key{level: byOtherSpelling, decoy: n.Decoy, scope: scope, text: text}
}

// partKeys appends the keys of last resort: the accession, and then each longer field of the ID, in any case and version.
func (n Name) partKeys(keys []key) []key {
	add := func(part string) {
		keys = append(keys, key{level: byAnyPart, decoy: n.Decoy, text: withoutVersion(strings.ToUpper(part))})
	}
	add(n.bare)
	// Shorter fields are codes of databases, and so is the first of three or more.
	const shortestPart = 4
	fields := strings.Split(cutMarks(n.ID).rest, "|")
	for i, field := range fields {
		isLabName := n.database == "gnl" && i == 1
		if len(field) >= shortestPart && (i > 0 || len(fields) == 2) && !isLabName {
			add(field)
		}
	}
	return keys
}

// withoutVersion takes off a version such as ".2", and the number of the canonical isoform, "-1".
func withoutVersion(accession string) string {
	stem := strings.TrimRight(accession, "0123456789")
	if len(stem) > 1 && len(stem) < len(accession) && strings.HasSuffix(stem, ".") {
		return strings.TrimSuffix(stem, ".")
	}
	return strings.TrimSuffix(accession, "-1")
}
