package fasta

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

func readAll(r io.Reader, dialect Dialect) (records []string, err error) {
	reader, err := NewReader(r, "db", dialect)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	for {
		record, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return records, nil
		} else if err != nil {
			return records, err
		}
		records = append(records, fmt.Sprintf("%s=%s", record.Header, record.Seq))
	}
}

func compressed(kind output.Compression, members ...string) string {
	compressor, _ := output.NewCompressor(kind)
	var archive []byte
	for _, member := range members {
		archive, _ = compressor.Append(archive, []byte(member))
	}
	return string(archive)
}

func utf16(order unicode.Endianness, mark unicode.BOMPolicy, text string) string {
	encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
	return encoded
}

func TestEveryWayToSaveTheSameFile(t *testing.T) {
	const plain = ">a é\nMAAKPGGRAA\nCCK*\n>b\nGGR\n"
	for name, file := range map[string]string{
		"plain":             plain,
		"CRLF":              strings.ReplaceAll(plain, "\n", "\r\n"),
		"CR":                strings.ReplaceAll(plain, "\n", "\r"),
		"CR CR LF":          strings.ReplaceAll(plain, "\n", "\r\r\n"),
		"blank lines":       "\n \n" + strings.ReplaceAll(plain, "\n", "\n\n"),
		"trailing space":    strings.ReplaceAll(plain, "\n", " \t\n"),
		"indented":          "  " + strings.ReplaceAll(plain, "\n", "\n\t"),
		"no final newline":  strings.TrimSpace(plain),
		"DOS end of file":   plain + "\x1a",
		"byte-order marks":  "\uFEFF" + strings.Replace(plain, ">b", "\uFEFF>b", 1),
		"Latin-1":           strings.Replace(plain, "é", "\xe9", 1),
		"UTF-16LE":          utf16(unicode.LittleEndian, unicode.UseBOM, strings.ReplaceAll(plain, "\n", "\r\n")),
		"UTF-16BE":          utf16(unicode.BigEndian, unicode.UseBOM, plain),
		"UTF-16LE, no mark": utf16(unicode.LittleEndian, unicode.IgnoreBOM, plain),
		"UTF-16BE, no mark": utf16(unicode.BigEndian, unicode.IgnoreBOM, plain),
		"lower case":        ">a é\nmaakpGGRaa\ncck*\n>b\nggr\n",
		"numbered":          ">a é\n   1 MAAKP GGRAA 10\n11\tCC\u00a0K*\n>b\nG\xa0GR\n",
		"comments":          ";first\n>a é\n;second\nMAAKPGGRAA\n; third\nCCK*\n>b\nGGR\n;last",
		"PEFF":              "# PEFF 1.0\n#DbName=x\n# //\n" + strings.Replace(plain, ">b", "# PEFF 1.0\n>b", 1),
		"gzip":              compressed(output.Gzip, plain),
		"gzip members":      compressed(output.Gzip, plain[:9], "", plain[9:]),
		"gzip, padded":      compressed(output.Gzip, plain) + strings.Repeat("\x00", 600),
		"gzip twice":        compressed(output.Gzip, compressed(output.Gzip, plain)),
		"zstd frames":       compressed(output.Zstd, plain[:9], plain[9:]),
		"UTF-16 in gzip":    compressed(output.Gzip, utf16(unicode.LittleEndian, unicode.UseBOM, plain)),
		"FASTQ":             "@a é\nMAAKPGGRAACCK*\n+a\n@>IIIIIIIIIIII\n\n@b\nggr\n+\n+;#",
		"wrapped FASTQ":     "@a é\nMAAKPGGRAA\nCCK*\n+\nIIIIIIIIII\n@III\n@b\nGGR\n+\nIII\n",
	} {
		for _, r := range []io.Reader{strings.NewReader(file), iotest.OneByteReader(strings.NewReader(file))} {
			got, err := readAll(r, Lenient)
			if err != nil || !slices.Equal(got, []string{"a é=MAAKPGGRAACCK*", "b=GGR"}) {
				t.Errorf("%s: got %q, %v", name, got, err)
			}
		}
	}
}

func TestLongLinesAndEmptyRecords(t *testing.T) {
	long := strings.Repeat("ACDEFGHIK", 1_000_000)
	got, err := readAll(strings.NewReader(">a\n>b "+long+"\n"+long+"\n>c\n"), Lenient)
	if err != nil || !slices.Equal(got, []string{"a=", "b " + long + "=" + long, "c="}) {
		t.Fatalf("%d records, %v", len(got), err)
	}
}

func TestErrorsNameFileLineAndCause(t *testing.T) {
	archive := compressed(output.Gzip, ">a\nMK\n")
	for file, want := range map[string]string{
		"":                                    "db:1: no sequences",
		"; only\n; comments\n":                "db:2: no sequences",
		"\nMAAK\n":                            "db:2: not a FASTA",
		"<html>":                              "db:1: not a FASTA",
		"PK\x03\x04":                          "db:1: this is a zip",
		"\xfd7zXZ\x00":                        "db:1: xz",
		">P1;CRAB\nalpha crystallin\nMDI*\n":  "db:1: this is a PIR",
		">a\r\nMK\r\nAA-K\r\n":                `db:3: protein a, residue 5: illegal character "-"`,
		">a\rMK\rAAAAAAAAAAAA?\r":             `db:3: protein a, residue 15: illegal character "?"`,
		">a\nMK>b\nGG\n":                      "db:2: protein a, residue 3: illegal character \">\"; a header must begin its line",
		">a\n#MK\n":                           `db:2: protein a, residue 1: illegal character "#"`,
		">a\nMΚ\n":                            `db:2: protein a, residue 2: illegal character "Κ"`,
		">a\nMK\x00\x00":                      `db:2: protein a, residue 3: illegal character "\x00"`,
		"@a\nMK\n+\n":                         "db:3: the file ends inside the FASTQ record of protein a",
		"@a\nMKK\n+\nII\n@b\n":                "db:4: protein a has 3 residues but 2 quality values",
		"@a\nMK\n+\nII\n>b\nMK\n":             "db:5: expected a FASTQ header",
		archive + "junk after the end of it":  "db:3: the gzip archive is damaged",
		archive[:len(archive)-5] + "\xff0000": "the gzip archive is damaged",
	} {
		if _, err := readAll(strings.NewReader(file), Lenient); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", file, err, want)
		}
	}
}

func TestEveryTruncationOfAnArchiveIsAnError(t *testing.T) {
	for _, kind := range []output.Compression{output.Gzip, output.Zstd} {
		first := compressed(kind, ">a\n"+strings.Repeat("MAAK\n", 100))
		archive := first + compressed(kind, ">b\nGGR\n")
		for size := 4; size < len(archive); size++ {
			_, err := readAll(strings.NewReader(archive[:size]), Lenient)
			if size != len(first) && (err == nil || !strings.Contains(err.Error(), "truncated")) {
				t.Errorf("%s cut to %d of %d bytes: %v", kind, size, len(archive), err)
			}
		}
	}
}

func TestRPGDialect(t *testing.T) {
	if got, err := readAll(strings.NewReader("> a \n  ak# \n#*\n"), RPG); err != nil || got[0] != " a=AK##*" {
		t.Errorf("got %q, %v", got, err)
	}
	for _, seq := range []string{"AK A", "AK1"} {
		if _, err := readAll(strings.NewReader(">a\n"+seq), RPG); err == nil {
			t.Errorf("%q was accepted", seq)
		}
	}
}

func TestCapitalsFindsAnyByteAnywhere(t *testing.T) {
	for size := 1; size <= 20; size++ {
		for at := range size {
			for c := range 256 {
				line := bytes.Repeat([]byte("Z"), size)
				line[at] = byte(c)
				if allCapitals(line) != (c >= 'A' && c <= 'Z') {
					t.Fatalf("%q", line)
				}
			}
		}
	}
}

func TestHeaderParts(t *testing.T) {
	for header, want := range map[string]string{
		"sp|P12345|NAME some protein": "sp|P12345|NAME;P12345;some protein",
		" XX_sp|P1|A\t 4,4'-x":        "XX_sp|P1|A;P1;4,4'-x",
		"gi|454|ref|NP_9.1| x":        "gi|454|ref|NP_9.1|;NP_9.1;x",
		"a\u00a0b\u00a0c":             "a;a;b\u00a0c",
		"a|b":                         "a|b;a|b;",
		"":                            ";;",
	} {
		h := []byte(header)
		if got := fmt.Sprintf("%s;%s;%s", Name(h), Accession(h), Description(h)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestLooksLikeDNA(t *testing.T) {
	for seq, want := range map[string]bool{
		"ATGGCGTACGTTAGCNNA": true, "AUGGCGUACGUUAGC": true, "GATTACA": false,
		"GAGAGAGAGAGAGAGA": false, "MKWVTFISLLLLFSSAYS": false,
	} {
		var c Composition
		c.Add([]byte(seq))
		if c.LooksLikeDNA() != want {
			t.Error(seq)
		}
	}
}

func TestRealFiles(t *testing.T) {
	for name, want := range map[string]int{
		"uniprot_isoforms.fasta": 36, "ncbi_refseq.faa": 10, "ensembl_pep.fa": 14, "ensembl_variants_stop.fa": 12, "tiny.peff": 3,
	} {
		data, err := os.ReadFile(filepath.Join(testkit.Shared(t, "data/formats/fasta"), name))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := readAll(bytes.NewReader(data), Lenient); err != nil || len(got) != want {
			t.Errorf("%s: %d records, %v", name, len(got), err)
		}
	}
}

func FuzzReader(f *testing.F) {
	for _, seed := range []string{">a\nMK\n", "@a\nMK\n+\nII\n", "\xff\xfe>\x00", compressed(output.Gzip, ">a\nmk 1*")} {
		f.Add(seed)
	}
	sound := regexp.MustCompile(`=[A-Z*]*$`)
	f.Fuzz(func(t *testing.T, file string) {
		records, err := readAll(strings.NewReader(file), Lenient)
		if _, located := errors.AsType[*Error](err); err != nil && !located || err == nil && len(records) == 0 {
			t.Fatalf("%d records, %v", len(records), err)
		}
		for _, record := range records {
			if !sound.MatchString(record) {
				t.Fatalf("%q", record)
			}
		}
	})
}
