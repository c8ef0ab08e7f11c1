package fasta

import (
	"bytes"
	"encoding/binary"
	"fmt"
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
		case c|0x20 >= 'a' && c|0x20 <= 'z':
			seq = append(seq, c&^0x20)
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

// isFiller covers numbering, and spaces of every kind.
func isFiller(c rune) bool {
	return c >= '0' && c <= '9' || isBlank(c) || c == '\u200B' || c == '\uFEFF'
}

// capitals reports whether line is all A to Z. Nearly every line is, so it tests eight bytes at a time.
func capitals(line []byte) bool {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	outside := func(x uint64) uint64 { return x | ^(x + (0x80-'A')*ones) | (x + (0x7F-'Z')*ones) }
	if len(line) < 8 {
		return !bytes.ContainsFunc(line, func(c rune) bool { return c < 'A' || c > 'Z' })
	}
	bad := outside(binary.LittleEndian.Uint64(line[len(line)-8:]))
	for ; len(line) > 8; line = line[8:] {
		bad |= outside(binary.LittleEndian.Uint64(line))
	}
	return bad&tops == 0
}

// looksLikeWords knows a header that has lost its ">", by a name such as P12345,
// and the rest of one that was wrapped, by words that are no blocks of residues.
func looksLikeWords(line []byte) bool {
	const longestPrefix, block = 7, 10
	isLetter := func(c byte) bool { return c|0x20 >= 'a' && c|0x20 <= 'z' }
	letters, lowerCase := 0, false
	for ; letters < len(line) && letters <= 2*block && isLetter(line[letters]); letters++ {
		lowerCase = lowerCase || line[letters] >= 'a'
	}
	switch rest := line[letters:]; {
	case letters == 0 || len(rest) == 0:
		return false
	case rest[0] >= '0' && rest[0] <= '9':
		return letters <= longestPrefix
	default:
		return lowerCase && letters%block != 0 && len(rest) > 1 && rest[0] == ' ' && isLetter(rest[1])
	}
}
