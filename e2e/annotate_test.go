package e2e

import (
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

// annotate returns the rows that the command makes of a table.
func (u *user) annotate(table string, flags ...string) []map[string]string {
	u.Helper()
	u.run("pepfleet", append([]string{"annotate", table, "-o", "annotated.tsv"}, flags...)...)
	return testkit.Table(u, filepath.Join(u.dir, "annotated.tsv"))
}

// annotateColumns is annotate for some columns of rows, so that no answer is in the input.
func (u *user) annotateColumns(rows []map[string]string, columns string, flags ...string) []map[string]string {
	u.Helper()
	var table strings.Builder
	table.WriteString(strings.ReplaceAll(columns, " ", "\t") + "\n")
	for _, row := range rows {
		table.WriteString(strings.Join(cellsOf(row, columns), "\t") + "\n")
	}
	u.write("table.tsv", table.String())
	got := u.annotate("table.tsv", flags...)
	if len(got) != len(rows) {
		u.Fatalf("%d rows became %d", len(rows), len(got))
	}
	return got
}

func cellsOf(row map[string]string, columns string) (cells []string) {
	for name := range strings.FieldsSeq(columns) {
		cells = append(cells, row[name])
	}
	return cells
}

func TestAnnotateTypesAsProttiDoes(t *testing.T) {
	t.Parallel()
	// The right answers where protti has a defect.
	corrected := map[string]string{
		"A K T not_met 2": "semi-tryptic", "A G T not_met 2": "non-tryptic", "K K T na_start NA": "fully-tryptic",
		"M K T na_sibling 2": "fully-tryptic", "M G T na_sibling 2": "semi-tryptic",
	}
	const columns = "aa_before last_aa aa_after protein_id start"
	for _, file := range []string{"doc_example.tsv", "truth_table.tsv.gz", "initial_met.tsv", "odd_symbols.tsv", "peptides.tsv.gz"} {
		rows := slices.DeleteFunc(testkit.Table(t, testkit.Shared(t, "reference/protti/"+file)), func(row map[string]string) bool {
			return regexp.MustCompile(`[Za-z]|KR|AK`).MatchString(strings.Join(cellsOf(row, "aa_before last_aa aa_after"), " "))
		})
		for i, got := range newUser(t).annotateColumns(rows, columns) {
			cells, want := cellsOf(rows[i], columns), rows[i]["pep_type"]
			if right, ok := corrected[strings.Join(cells, " ")]; ok {
				want = right
			} else if slices.Contains(cells[:3], "NA") {
				want = ""
			}
			if got["pep_type"] != want {
				t.Errorf("%s: %q is %q, want %q", file, cells, got["pep_type"], want)
			}
		}
	}
}

const placeColumns = "start end aa_before last_aa aa_after pep_type"

func TestAnnotateFindsAsProttiDoes(t *testing.T) {
	t.Parallel()
	rows := testkit.Table(t, testkit.Shared(t, "reference/protti/peptides.tsv.gz"))
	for i, got := range newUser(t).annotateColumns(rows, "protein_id peptide",
		"--fasta", testkit.Shared(t, "reference/protti/proteins.fasta")) {
		if !slices.Equal(cellsOf(got, placeColumns+" n_matches"), cellsOf(rows[i], placeColumns+" occurrences")) {
			t.Errorf("got %v, want %v", got, rows[i])
		}
	}
}

func TestAnnotateFindsEdgeCases(t *testing.T) {
	t.Parallel()
	const notFound = ",,,,,"
	corrected := map[string]string{
		"absent_sibling": "2,5,M,K,T,fully-tryptic", "lower_both": notFound, "regex_dot": notFound, "z_flank": "4,8,Z,E,Z,non-tryptic",
		"bracket_mod": "3,7,K,K,T,fully-tryptic", "paren_mod": "3,7,K,K,T,fully-tryptic", "stop_codon": "4,8,K,E,,fully-tryptic",
	}
	u, rows := newUser(t), testkit.Table(t, testkit.Shared(t, "reference/protti/find_edge_cases.tsv"))
	var proteins []byte
	for _, row := range rows {
		proteins = fmt.Appendf(proteins, ">%s\n%s\n", row["protein_id"], row["protein_sequence"])
	}
	u.write("db.fasta", string(proteins))
	for i, row := range u.annotateColumns(rows, "protein_id peptide", "--fasta", "db.fasta") {
		want := strings.Join(cellsOf(rows[i], placeColumns), ",")
		if right, ok := corrected[row["protein_id"]]; ok && row["peptide"] != "WWWK" {
			want = right
		} else if rows[i]["start"] == "NA" {
			want = notFound
		}
		if got := strings.Join(cellsOf(row, placeColumns), ","); got != want {
			t.Errorf("%s: got %s, want %s", row["protein_id"], got, want)
		}
	}
}

func TestAnnotateKnowsTheReports(t *testing.T) {
	t.Parallel()
	for file, columns := range map[string][2]string{
		"diann_report.tsv": {"Stripped.Sequence", "Protein.Group"}, "fragpipe_psm.tsv": {"Peptide", "Protein"},
		"maxquant.mztab":        {"sequence", "accession"},
		"maxquant_evidence.txt": {"Sequence", "Proteins"}, "maxquant_peptides.txt": {"Sequence", "Proteins"},
		"results.sage.tsv": {"peptide", "proteins"}, "spectronaut_report.tsv": {"PEP.StrippedSequence", "PG.ProteinGroups"},
	} {
		t.Run(file, func(t *testing.T) {
			u, path := newUser(t), testkit.Shared(t, "data/formats/reports/"+file)
			text := strings.ReplaceAll(testkit.Read(t, path), "\r", "")
			u.write("plain.tsv", regexp.MustCompile(`(?m)^((MTD|COM|PRH|PRT)\t.*)?\n`).ReplaceAllString(text, ""))
			rows := testkit.Table(t, filepath.Join(u.dir, "plain.tsv"))
			// Only the last protein of each group holds the peptide, and its name is spelt in UniProt's way.
			proteins, peptides := map[string]string{}, make([]string, len(rows))
			for i, row := range rows {
				group := strings.Split(row[columns[1]], ";")
				name := group[len(group)-1]
				if !strings.Contains(name, "|") {
					name = "sp|" + strings.TrimPrefix(name, "CON__") + "|MADE_UP"
				}
				peptides[i] = regexp.MustCompile(`\[.*?\]-?`).ReplaceAllString(row[columns[0]], "")
				proteins[name] += "GK" + peptides[i] + "G"
			}
			var fasta []byte
			for _, name := range slices.Sorted(maps.Keys(proteins)) {
				fasta = fmt.Appendf(fasta, ">%s\n%s\n", name, proteins[name])
			}
			u.write("db.fasta", string(fasta))
			annotated := u.annotate(path, "--fasta", "db.fasta")
			if len(annotated) != len(rows) {
				t.Fatalf("%d rows became %d", len(rows), len(annotated))
			}
			for i, got := range annotated {
				start := strings.Index(proteins[got["matched_protein"]], peptides[i]) + 1
				if got["start"] != fmt.Sprint(start) || got["pep_type"] == "" {
					t.Fatalf("row %d: %v", i+1, got)
				}
				for name, cell := range rows[i] {
					if got[name] != cell && !slices.Contains([]string{"start", "end", "is_unique"}, name) {
						t.Fatalf("row %d: %s was %q, and is %q", i+1, name, cell, got[name])
					}
				}
			}
		})
	}
}
