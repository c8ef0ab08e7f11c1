package protname

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func parseHeader(header string) Name {
	id, description, _ := strings.Cut(header, " ")
	return Parse(id, description)
}

func TestHeaders(t *testing.T) {
	// Each want is the accession, the entry name and the gene.
	for header, want := range map[string]string{
		"sp|P02769|ALBU_BOVIN Albumin OS=Bos taurus OX=9913 GN=ALB PE=1 SV=4": "P02769,ALBU_BOVIN,ALB",
		"tr|A0A024R161-2|X_DROME Isoform GN=a b(2) PE=1":                      "A0A024R161-2,X_DROME,a b(2)",
		"ENSP01.2 pep gene:ENSG02.1 transcript:ENST03.7 gene_symbol:MMAB":     "ENSP01.2,,MMAB",
		"ENSP01.2 pep gene:ENSG02.1":                                          "ENSP01.2,,ENSG02.1",
		"ENSP01.2|ENST03.5|ENSG02.9|-|-|ABC1-201|ABC1|12":                     "ENSP01.2,,ABC1",
		"NP_000468.1 albumin [Homo sapiens]":                                  "NP_000468.1,,",
		"gi|45478712|ref|NP_995567.1| transposase":                            "NP_995567.1,,",
		"lcl|NC_1.3_prot_2 [gene=thrL] [protein_id=NP_4.1]":                   "NC_1.3_prot_2,,thrL",
		`nr:gi|136429|sp|P00761.1|TRYP_PIG \GName=PRSS1`:                      "P00761.1,TRYP_PIG,PRSS1",
		`sp:Q9Y2X3 \ID=NOP5_HUMAN`:                                            "Q9Y2X3,NOP5_HUMAN,",
		"gnl|Lab|ABC_00001":                                                   "ABC_00001,,",
		"pdb|1ABC|B":                                                          "1ABC_B,,",
		"pir||A12345":                                                         "A12345,,",
		"P02769|ALBU_BOVIN":                                                   "P02769,ALBU_BOVIN,",
		"generic|X1|thing":                                                    "X1,thing,",
		"a|b":                                                                 "a|b,,",
		"sp||":                                                                "sp||,,",
		"DECOY_sp|P1|ONE":                                                     "DECOY_P1,ONE,",
		"sp|P1|ONE_rev":                                                       "P1_rev,ONE,",
		"sp|P1_REVERSED|ONE-REVERSED":                                         "P1_REVERSED,ONE,",
		"REV__P1":                                                             "REV__P1,,",
		"contam_sp|P1|ONE":                                                    "P1,ONE,",
		"sp|Cont_P1|ONE":                                                      "Cont_P1,ONE,",
	} {
		n := parseHeader(header)
		if got := n.Accession + "," + n.Entry + "," + n.Gene; got != want {
			t.Errorf("%s: got %s, want %s", header, got, want)
		}
	}
}

func TestOrganisms(t *testing.T) {
	for description, want := range map[string]string{
		"Zuotin OS=Saccharomyces cerevisiae (strain S288c) GN=ZUO1 PE=1": "Saccharomyces cerevisiae (strain S288c),",
		"Dismutase [Cu-Zn] OS=Homo sapiens OX=9606":                      "Homo sapiens,9606",
		"dismutase [Fe] [[Clostridium] leptum]":                          "[Clostridium] leptum,",
		"toxin [Escherichia coli O157:H7]\x01WP_2.1 toxin [Shigella]":    "Escherichia coli O157:H7,",
		`\NcbiTaxId=9606 \TaxName=Homo sapiens \Length=831`:              "Homo sapiens,9606",
		"pep description:albumin [Source:HGNC Symbol;Acc:HGNC:399]":      ",",
		"[gene=thrL] [gbkey=CDS]":                                        ",",
	} {
		n := Parse("P1", description)
		if got := n.Organism + "," + n.Taxon; got != want {
			t.Errorf("%s: got %s, want %s", description, got, want)
		}
	}
}

func TestMarks(t *testing.T) {
	for want, names := range map[[2]bool]string{
		{true, false}: "rev_sp|P1|A REV__P1 DECOY_P1 decoy_ENSP1.2 XXX_sp|P1|A Reverse_sp|P1|A Random_12 ##sp|P1|A " +
			"###REV###P1 #DECOY#P1|A " +
			"sp|DECOY_P1|A sp|P1_REVERSED|A rev|P1|A REVsp|P1|A RRRRRsp|P1|A DECOY0_sp|P1|A gnl|Lab|rev_1 DECOY_1/sp|P1|A",
		{false, true}:  "CON__P1 CON__ENSEMBL:ENSBTAP1 contam_sp|P1|A sp|Cont_P1|A Cont_P02769|A #CONTAM#P1 CONT_CYC_HUMAN",
		{true, true}:   "REV__CON__P1 rev_contam_sp|P1|A rev_sp|Cont_P1|A",
		{false, false}: "sp|P04618|REV_HV1H2 REV1_YEAST REV3L rev rev_ contig_12 CONA_CANEN reverb sp|P1|DECOY_X",
	} {
		for name := range strings.FieldsSeq(names) {
			if got := [2]bool{IsDecoy(name), IsContaminant(name)}; got != want {
				t.Errorf("%s: decoy and contaminant are %v", name, got)
			}
		}
	}
}

var database = []string{
	0:  "sp|P00005|R5_TEST five GN=FIVE",
	1:  "sp|P00005-2|R5_TEST Isoform 2 GN=FIVE",
	2:  "DECOY_sp|P00005|R5_TEST five GN=FIVE",
	3:  "CON__P00005",
	4:  "ENSP01.2|ENST03.5|ENSG02.9|-|-|ABC1-201|ABC1|12",
	5:  "gi|45478712|ref|NP_995567.1|",
	6:  "gnl|Labs|ABC_1",
	7:  "gnl|Other|ABC_1",
	8:  "sp|P04618|REV_HV1H2 GN=rev",
	9:  "g1.1",
	10: "g1.2",
	11: "G1.2",
	12: "sp|Cont_P02769|ALBU_BOVIN",
	13: "rev_g1.1",
	14: "rev_g1.2",
}

func TestWhichProteinsANameMeans(t *testing.T) {
	var names []*Name
	for _, header := range database {
		names = append(names, new(parseHeader(header)))
	}
	directory := NewDirectory(names)
	// A directory keeps only the best matches, and has a last resort. Where that makes no difference, there is one answer.
	for name, want := range map[string]string{
		"P00005": "[0 3] [0]", "p00005": "[0 3]", "P00005-1": "[0 3]", "P00005-2": "[1]", "P00005-3": "[]",
		"sp|P00005|R5_TEST": "[0]", "tr|P00005|OLD_NAME": "[0]", "CON__P00005": "[3]", "R5_TEST": "[0 1]", "five": "[0 1]",
		"DECOY_sp|P00005|R5_TEST": "[2]", "DECOY_P00005": "[2]", "REV__P00005": "[2]", "rev_FIVE": "[2]", "rev_P04618": "[]",
		"ENSP01": "[4]", "ENSP01.1": "[4]", "ENST03": "[4]", "ENSG02.9": "[4]", "ABC1": "[4]", "12": "[]",
		"NP_995567": "[5]", "45478712": "[5]", "ref|NP_995567.1|": "[5]",
		"ABC_1": "[6 7]", "gnl|Labs|ABC_1": "[6]", "Labs": "[]", "gnl|Labs|ABC_2": "[]",
		"REV_HV1H2": "[8]", "rev": "[8]", "CON__P04618": "[] [8]",
		"g1.2": "[10]", "g1": "[] [9 10 11]", "rev_g1.2": "[14]",
		"P02769": "[12]", "CON__P02769": "[12]", "ALBU_BOVIN": "[12]",
	} {
		list := NewList([]string{name})
		var selected []int
		for i, header := range database {
			if list.Matches(parseHeader(header)) != nil {
				selected = append(selected, i)
			}
		}
		answers := slices.Compact([]string{fmt.Sprint(selected), fmt.Sprint(directory.Find(name))})
		if got := strings.Join(answers, " "); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

// FuzzNames holds two laws: a protein answers to its ID and accession, and its decoy to none of its names.
func FuzzNames(f *testing.F) {
	for _, header := range database {
		f.Add(header)
	}
	f.Fuzz(func(t *testing.T, header string) {
		target := parseHeader(header)
		for _, name := range []string{target.ID, target.Accession} {
			if NewList([]string{name}).Matches(target) == nil {
				t.Fatalf("%q does not select its protein", name)
			}
		}
		decoy := parseHeader("rev_" + header)
		if target.Decoy || strings.Trim(target.ID, markSeparators) == "" {
			return
		}
		if matches := NewList([]string{target.ID, target.Accession}).Matches(decoy); matches != nil {
			t.Fatalf("%v select the decoy", matches)
		}
	})
}
