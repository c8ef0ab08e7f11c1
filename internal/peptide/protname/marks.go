package protname

import "strings"

// The words with which search engines mark a name, in any case. A word that begins with another stands before it.
var (
	decoyWords       = []string{"reversed", "reverse", "rev", "decoy", "xxx", "random", "rnd", "shuffled", "shuffle", "scrambled"}
	contaminantWords = []string{"contaminant", "contam", "cont", "con", "crap"}
	// decoySuffixes are those of SearchGUI and OpenMS. Their case counts, since an entry name ends in a species' code in capitals.
	decoySuffixes = []string{"_REVERSED", "-REVERSED", "_reversed", "_rev", "_DECOY", "_decoy"}
)

// markSeparators may stand between a mark and the name.
const markSeparators = "_-:.|#"

// marked is a name, taken apart into its marks and the rest.
type marked struct {
	prefix, rest, suffix string
	decoy, contaminant   bool
}

// cutMarks takes off all marks, since the decoy of a contaminant has two: REV__CON__P02769.
func cutMarks(id string) marked {
	m := marked{rest: id}
	for {
		if rest, found := cutDecoyPrefix(m.rest); found {
			m.rest, m.decoy = rest, true
		} else if rest, found := cutWord(m.rest, contaminantWords); found {
			m.rest, m.contaminant = rest, true
		} else {
			break
		}
	}
	m.prefix = id[:len(id)-len(m.rest)]
	for _, suffix := range decoySuffixes {
		if rest, found := strings.CutSuffix(m.rest, suffix); found && rest != "" {
			m.rest, m.suffix, m.decoy = rest, suffix, true
			break
		}
	}
	return m
}

func cutDecoyPrefix(id string) (rest string, found bool) {
	if rest, found := cutWord(id, decoyWords); found {
		return rest, true
	}
	// ProteinPilot and Scaffold write marks that are no words, and the TPP numbers its sets of decoys.
	for _, prefix := range [...]string{"RRRRR", "##", "DECOY0_", "DECOY1_"} {
		if rest, found := strings.CutPrefix(id, prefix); found && rest != "" {
			return rest, true
		}
	}
	return id, false
}

// cutWord takes one of the words off the front of a name, if a separator or UniProt's sp| or tr| follows it.
// Mascot and PEAKS put number signs before the word too.
func cutWord(id string, words []string) (rest string, found bool) {
	const mostSigns = len("###")
	signs := 0
	for signs < min(len(id), mostSigns) && id[signs] == '#' {
		signs++
	}
	text := id[signs:]
	for _, word := range words {
		if len(text) <= len(word) || !strings.EqualFold(text[:len(word)], word) {
			continue
		}
		after := text[len(word):]
		rest = strings.TrimLeft(after, markSeparators)
		if rest != "" && (len(rest) < len(after) || strings.HasPrefix(rest, "sp|") || strings.HasPrefix(rest, "tr|")) {
			return rest, true
		}
	}
	return id, false
}
