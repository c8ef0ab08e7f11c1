package fasta

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"unicode"
	"unicode/utf8"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

// ResidueError is a character that a sequence may not hold.
type ResidueError struct {
	Character string
	// Position is where in the protein it stands, from 1.
	Position int
	// Text is the line that holds it.
	Text string
}

func (e *ResidueError) Error() string {
	advice := "a sequence holds only letters and *"
	switch e.Character {
	case "-", ".":
		advice = "if this is an alignment, remove its gaps"
	case ">":
		advice = "a header must begin its line; were files joined without a final newline?"
	case "(", "[", "+":
		advice = "remove modifications from the sequence"
	}
	return fmt.Sprintf("residue %d: illegal character %q; %s", e.Position, e.Character, advice)
}

// AppendResidues appends the residues of one line to seq, in upper case but for the letters to keep.
func AppendResidues(seq, line []byte, dialect Dialect, keep ...byte) ([]byte, error) {
	if dialect == RPG {
		line = bytes.TrimSpace(line)
	}
	for i := 0; i < len(line); i++ {
		switch c := line[i]; {
		case len(keep) > 0 && bytes.IndexByte(keep, c) >= 0:
			seq = append(seq, c)
		case isLetter(c):
			seq = append(seq, c&^lowerCaseBit)
		case c == peptide.Stop, c == '#' && dialect == RPG:
			seq = append(seq, c)
		default:
			character, size := utf8.DecodeRune(line[i:])
			if size == 1 {
				character = rune(c) // Latin-1
			}
			if dialect == RPG || !isFiller(character) {
				return seq, &ResidueError{Character: string(character), Position: len(seq) + 1, Text: string(line)}
			}
			i += size - 1
		}
	}
	return seq, nil
}

// isFiller reports whether a sequence may hold c without meaning: a digit of its numbering, or a space of any kind.
func isFiller(c rune) bool {
	return c >= '0' && c <= '9' || isBlank(c) || c == '\u200B' || c == '\uFEFF'
}

// lowerCaseBit is all that tells an ASCII letter from its capital.
const lowerCaseBit = 0x20

func isLetter(c byte) bool { return c|lowerCaseBit >= 'a' && c|lowerCaseBit <= 'z' }

// allCapitals reports whether line is all A to Z. Nearly every line is, so it tests eight bytes at a time.
func allCapitals(line []byte) bool {
	if len(line) < 8 {
		return !bytes.ContainsFunc(line, func(c rune) bool { return c < 'A' || c > 'Z' })
	}
	bad := nonCapitals(binary.LittleEndian.Uint64(line[len(line)-8:]))
	for ; len(line) > 8; line = line[8:] {
		bad |= nonCapitals(binary.LittleEndian.Uint64(line))
	}
	return bad&topBits == 0
}

// These have one bit set in each byte of a word.
const lowBits, topBits = 0x0101010101010101, 0x8080808080808080

// nonCapitals sets the top bit of a byte of word that is not ASCII, below 'A' or above 'Z'.
func nonCapitals(word uint64) uint64 {
	return word | ^(word + (0x80-'A')*lowBits) | (word + (0x7F-'Z')*lowBits)
}

// looksLikeWords reports whether a line of a sequence may belong to a header. One that has lost its ">" shows
// by a name such as P12345. The rest of one that was wrapped shows by words that are no blocks of ten residues.
func looksLikeWords(line []byte) bool {
	const longestPrefix, block = 7, 10
	letters := 0
	for letters < len(line) && letters <= 2*block && isLetter(line[letters]) {
		letters++
	}
	word, rest := line[:letters], line[letters:]
	switch {
	case len(word) == 0 || len(rest) == 0:
		return false
	case rest[0] >= '0' && rest[0] <= '9':
		return len(word) <= longestPrefix
	default:
		return len(word)%block != 0 && len(rest) > 1 && rest[0] == ' ' && isLetter(rest[1]) && bytes.ContainsFunc(word, unicode.IsLower)
	}
}
