package protname

import (
	"cmp"
	"strings"
)

// readDescription reads the keys of UniProt, Ensembl, NCBI and PEFF.
func (n *Name) readDescription(description string) {
	// NCBI puts ^A between the headers of a merged record. The first is the record's own.
	description, _, _ = strings.Cut(description, "\x01")
	var symbol, geneID string
	for word := range strings.FieldsSeq(description) {
		end := strings.IndexAny(word, "=:")
		if end < 0 {
			continue
		}
		switch key, value := word[:end+1], word[end+1:]; key {
		case "gene_symbol:", `\GName=`:
			symbol = value
		case "[gene=":
			symbol = strings.TrimSuffix(value, "]")
		case "gene:":
			geneID = value
			n.aliases = append(n.aliases, value)
		case "transcript:":
			n.aliases = append(n.aliases, value)
		case "[protein_id=", "[locus_tag=":
			n.aliases = append(n.aliases, strings.TrimSuffix(value, "]"))
		case `\ID=`:
			n.Entry = value
		case "OX=", "TaxID=", `\NcbiTaxId=`:
			n.Taxon = value
		}
	}
	n.Gene = cmp.Or(n.Gene, longValue(description, "GN="), symbol, geneID)
	n.Organism = cmp.Or(longValue(description, "OS="), longValue(description, `\TaxName=`), ncbiOrganism(description))
}

// longValue returns the value of a key of UniProt or PEFF. It runs to the next key, and so may hold spaces.
func longValue(description, key string) string {
	rest, found := strings.CutPrefix(description, key)
	if !found {
		_, rest, _ = strings.Cut(description, " "+key)
	}
	for i := range len(rest) {
		if rest[i] == ' ' && beginsWithKey(rest[i+1:]) {
			return strings.TrimSpace(rest[:i])
		}
	}
	return strings.TrimSpace(rest)
}

func beginsWithKey(text string) bool {
	return strings.HasPrefix(text, `\`) || len(text) > 2 && isCapital(text[0]) && isCapital(text[1]) && text[2] == '='
}

func isCapital(c byte) bool { return c >= 'A' && c <= 'Z' }

// ncbiOrganism returns what stands in the brackets that end a description. They may hold others, as in [[Clostridium] leptum].
func ncbiOrganism(description string) string {
	inside, found := strings.CutSuffix(strings.TrimSpace(description), "]")
	if !found {
		return ""
	}
	depth := 1
	for i := len(inside) - 1; i >= 0; i-- {
		switch inside[i] {
		case ']':
			depth++
		case '[':
			depth--
		}
		if depth > 0 {
			continue
		}
		// Ensembl's [Source:HGNC] and NCBI's [gbkey=CDS] name no organism, but [Escherichia coli O157:H7] does.
		firstWord, _, _ := strings.Cut(inside[i+1:], " ")
		if strings.ContainsAny(firstWord, "=:") {
			return ""
		}
		return inside[i+1:]
	}
	return ""
}
