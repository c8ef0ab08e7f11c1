// Package fasta reads protein sequences from FASTA, PEFF and FASTQ files.
package fasta

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode"

	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

const (
	maxHeader = 16 << 20
	// maxExcerpt is how much of a line an error quotes.
	maxExcerpt = 30
	// maxLine leaves the longest protein room for spaces and numbering.
	maxLine = 2 * peptide.MaxResidues
)

// Dialect says what a sequence may hold.
type Dialect uint8

const (
	// Lenient takes letters and "*", and skips spaces and numbering.
	Lenient Dialect = iota
	// RPG takes letters, "*" and "#" and nothing else, as that program does.
	RPG
)

// Record is one protein. Its slices are valid until the next call of Next.
type Record struct {
	// Header is the UTF-8 line after ">" or "@", without trailing space.
	Header []byte
	// Seq is in upper case, and may be empty.
	Seq  []byte
	Line int
	// WordsLine is the first line of the sequence that looks like words or a name, or 0.
	WordsLine int
}

// Error is a fault in the input, with its place.
type Error struct {
	File string
	Line int
	Err  error
}

func (e *Error) Error() string { return fmt.Sprintf("%s:%d: %v", e.File, e.Line, e.Err) }
func (e *Error) Unwrap() error { return e.Err }

// Reader streams records in memory that depends only on the longest one.
type Reader struct {
	// KeepLowerCase lists the lower-case letters that stay as they are. All others become capitals.
	KeepLowerCase []byte

	file    string
	dialect Dialect
	text    *text.Reader
	lines   *text.Lines

	// marker begins a record: '>' or '@', and 0 before the first.
	marker byte
	// ahead is the header line that ended the last record.
	ahead  []byte
	record Record
	// inPlace says that all lines are in memory, which the records may take over.
	inPlace  bool
	lineCopy []byte
}

// NewReader reads r in any compression and encoding that package text knows. file names it in errors.
func NewReader(r io.Reader, file string, dialect Dialect) (*Reader, error) {
	decoded, err := text.NewReader(r)
	if err != nil {
		return nil, &Error{File: file, Line: 1, Err: err}
	}
	return &Reader{file: file, dialect: dialect, text: decoded, lines: text.NewLines(decoded, maxLine)}, nil
}

// Close frees the decoders. It does not close the underlying reader.
func (r *Reader) Close() {
	if r.text != nil {
		r.text.Close()
	}
}

// Next returns the next record, io.EOF after the last, or an *Error.
func (r *Reader) Next() (Record, error) {
	err := r.readRecord()
	if err != nil && !errors.Is(err, io.EOF) {
		err = &Error{File: r.file, Line: max(1, r.lines.Number), Err: err}
	}
	record := r.record
	if r.inPlace {
		record.Seq = slices.Clip(record.Seq) // The next record lies behind it.
	}
	return record, err
}

func (r *Reader) readRecord() error {
	switch err := r.readHeader(); {
	case err != nil:
		return err
	case r.marker == '>':
		return r.readFASTA()
	default:
		return r.readFASTQ()
	}
}

// readHeader begins a new record. The first header decides whether the file is FASTA or FASTQ.
func (r *Reader) readHeader() error {
	isFirst := r.marker == 0
	line := r.ahead
	r.ahead = nil
	for len(line) == 0 || line[0] == ';' || line[0] == '#' {
		next, err := r.lines.Next()
		switch {
		case errors.Is(err, io.EOF) && isFirst:
			return errors.New("no sequences: the file is empty, or holds only comments")
		case err != nil:
			return err
		}
		line = trimMargin(next)
	}
	switch {
	case isFirst && isPIR(line):
		return errors.New("this is a PIR file, whose second line would be taken for residues; convert it to FASTA")
	case isFirst && line[0] != '>' && line[0] != '@':
		return fmt.Errorf(`not a FASTA or FASTQ file: expected a header line that begins with ">", found %s`, excerpt(line))
	case !isFirst && line[0] != r.marker:
		return fmt.Errorf(`expected a FASTQ header that begins with "@", found %s`, excerpt(line))
	case len(line) > maxHeader:
		return fmt.Errorf("the header is over %d MB long", maxHeader>>20)
	}
	r.marker = line[0]
	header := text.ToUTF8(bytes.TrimRightFunc(line[1:], isBlank))
	if r.inPlace {
		// A sequence is never longer than its lines, so it overwrites only what has been read.
		r.record = Record{Header: slices.Clip(header), Seq: r.lines.Unread()[:0], Line: r.lines.Number}
	} else {
		r.record = Record{Header: append(r.record.Header[:0], header...), Seq: r.record.Seq[:0], Line: r.lines.Number}
	}
	return nil
}

func isPIR(line []byte) bool {
	return bytes.HasPrefix(line, []byte(">P1;")) || bytes.HasPrefix(line, []byte(">F1;"))
}

// readFASTA reads the sequence, up to the next header.
func (r *Reader) readFASTA() error {
	for {
		line, err := r.lines.Next()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case allCapitals(line):
			r.record.Seq = append(r.record.Seq, line...)
		default:
			line = trimMargin(line)
			switch {
			case len(line) > 0 && line[0] == '>':
				r.ahead = line
				return nil
			case r.isComment(line):
				continue
			case r.record.WordsLine == 0 && looksLikeWords(line):
				r.record.WordsLine = r.lines.Number
			}
			err = r.appendResidues(line)
		}
		if err := errors.Join(err, r.checkLength()); err != nil {
			return err
		}
	}
}

// isComment requires a space after "#", as PEFF has, since "#MAAK" may be a damaged sequence.
func (r *Reader) isComment(line []byte) bool {
	return bytes.HasPrefix(line, []byte(";")) || r.dialect == Lenient && bytes.HasPrefix(line, []byte("# "))
}

// readFASTQ reads the sequence and skips the qualities. It counts quality values
// rather than lines, since a line of them may begin with "@".
func (r *Reader) readFASTQ() error {
	seqLines := 0
	for ; ; seqLines++ {
		line, err := r.nextFASTQLine()
		if err != nil {
			return err
		}
		if bytes.HasPrefix(line, []byte("+")) {
			break
		}
		if err := errors.Join(r.appendResidues(line), r.checkLength()); err != nil {
			return err
		}
	}
	qualities := 0
	// The qualities may be wrapped only if the sequence was.
	for qualities < len(r.record.Seq) && (qualities == 0 || seqLines > 1) {
		line, err := r.nextFASTQLine()
		if err != nil {
			return err
		}
		qualities += len(line)
	}
	if qualities != len(r.record.Seq) && r.dialect != RPG {
		return fmt.Errorf("%s has %d residues but %d quality values", r.protein(), len(r.record.Seq), qualities)
	}
	return nil
}

func (r *Reader) nextFASTQLine() ([]byte, error) {
	line, err := r.lines.Next()
	if errors.Is(err, io.EOF) {
		err = fmt.Errorf("the file ends inside the FASTQ record of %s; is it truncated?", r.protein())
	}
	return bytes.TrimSpace(line), err
}

func (r *Reader) checkLength() error {
	if len(r.record.Seq) > peptide.MaxResidues {
		return fmt.Errorf("%s is over the limit of %d residues", r.protein(), peptide.MaxResidues)
	}
	return nil
}

func (r *Reader) appendResidues(line []byte) (err error) {
	if r.inPlace { // The residues may overwrite their line, which an error has to quote.
		r.lineCopy = append(r.lineCopy[:0], line...)
		line = r.lineCopy
	}
	if r.record.Seq, err = AppendResidues(r.record.Seq, line, r.dialect, r.KeepLowerCase...); err != nil {
		return fmt.Errorf("%s, %w", r.protein(), err)
	}
	return nil
}

// protein names the current record in an error.
func (r *Reader) protein() string { return fmt.Sprintf("protein %.80s", Name(r.record.Header)) }

// trimMargin removes leading space, the byte-order mark of a file that was joined
// to another, and the quotes that a spreadsheet puts around a header with a comma.
func trimMargin(line []byte) []byte {
	line = bytes.TrimLeftFunc(bytes.TrimPrefix(line, []byte(text.BOM)), isBlank)
	if quoted := bytes.TrimRightFunc(line, isBlank); bytes.HasPrefix(quoted, []byte(`">`)) && bytes.HasSuffix(quoted, []byte(`"`)) {
		return bytes.ReplaceAll(quoted[1:len(quoted)-1], []byte(`""`), []byte(`"`))
	}
	return line
}

// isBlank reports whether c is white space or the end-of-file mark of DOS.
func isBlank(c rune) bool { return unicode.IsSpace(c) || c == '\x1a' }

func excerpt(line []byte) string {
	if len(line) > maxExcerpt {
		return fmt.Sprintf("%q...", line[:maxExcerpt])
	}
	return fmt.Sprintf("%q", line)
}
