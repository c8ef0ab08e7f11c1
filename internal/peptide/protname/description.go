package protname

import (
	"cmp"
	"strings"
)

// readDescription takes the gene and further identifiers from the keys of UniProt, Ensembl, NCBI and PEFF.
func (n *Name) readDescription(description string) {
	var symbol, geneID string
	for word := range strings.FieldsSeq(description) {
		end := strings.IndexAny(word, "=:")
		if end < 0 {
			continue
		}
		switch key, value := word[:end+1], word[end+1:]; key {
		case "GN=":
			if symbol == "" {
				symbol = uniProtValue(description, key)
			}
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
		}
	}
	n.Gene = cmp.Or(n.Gene, symbol, geneID)
}

// uniProtValue returns the value of a key such as "GN=". It runs to the next key, and so may hold spaces.
func uniProtValue(description, key string) string {
	_, rest, _ := strings.Cut(description, key)
	for i := range len(rest) {
		// NCBI puts ^A between the headers of a merged record.
		if rest[i] == '\x01' || rest[i] == ' ' && beginsWithKey(rest[i+1:]) {
			return strings.TrimSpace(rest[:i])
		}
	}
	return strings.TrimSpace(rest)
}

func beginsWithKey(text string) bool {
	return len(text) > 2 && isCapital(text[0]) && isCapital(text[1]) && text[2] == '='
}

func isCapital(c byte) bool { return c >= 'A' && c <= 'Z' }
