package psmxml

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/lazyregexp"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/protname"
)

// idXML reads the format of OpenMS, in which each search lists its proteins before its spectra.
type idXML struct {
	chemistry
	held heldBytes
	// proteins are found by their ids. Each has only its name and whether it is a decoy.
	proteins map[string]place
	// scorer has the first kind of score, which alone is given, since different scores cannot be ranked together.
	scorer scorer

	// ownRun names the run of a search that does not. searches and spectra count those that have begun.
	ownRun            string
	searches, spectra int
	// files are those whose spectra the present search had.
	files []string
}

func newIDXML(ownRun string) *idXML {
	return &idXML{chemistry: newChemistry(), proteins: map[string]place{}, ownRun: ownRun}
}

type idXMLProtein struct {
	ID        string `xml:"id,attr"`
	Accession string `xml:"accession,attr"`
	Params    params `xml:"UserParam"`
}

type idXMLSpectrum struct {
	ScoreType      string     `xml:"score_type,attr"`
	HigherIsBetter string     `xml:"higher_score_better,attr"`
	MZ             number     `xml:"MZ,attr"`
	Seconds        number     `xml:"RT,attr"`
	Reference      string     `xml:"spectrum_reference,attr"`
	Hits           []idXMLHit `xml:"PeptideHit"`
	Params         params     `xml:"UserParam"`
}

// idXMLHit has lists in its last four attributes, with an item for each place in a protein.
type idXMLHit struct {
	Score    number `xml:"score,attr"`
	Sequence string `xml:"sequence,attr"`
	Charge   number `xml:"charge,attr"`
	Params   params `xml:"UserParam"`
	Proteins string `xml:"protein_refs,attr"`
	Before   string `xml:"aa_before,attr"`
	After    string `xml:"aa_after,attr"`
	Starts   string `xml:"start,attr"`
}

func (x *idXML) element(document *text.XML, start xml.StartElement) ([]match, error) {
	switch start.Name.Local {
	case "IdentificationRun":
		x.searches++
		x.files = nil
	case "UserParam":
		if attribute(start, "name") == "spectra_data" {
			x.files = strings.Split(strings.Trim(attribute(start, "value"), "[]"), ",")
		}
	case "ProteinHit":
		var protein idXMLProtein
		if err := document.Decode(&protein, start); err != nil {
			return nil, err
		}
		name := firstWord(protein.Accession)
		x.proteins[protein.ID] = place{protein: name, decoy: protein.Params.text("target_decoy") == "decoy" || protname.IsDecoy(name)}
		return nil, x.held.add(len(protein.ID) + len(protein.Accession))
	case "PeptideIdentification":
		var s idXMLSpectrum
		if err := document.Decode(&s, start); err != nil {
			return nil, err
		}
		return x.matches(s)
	}
	return nil, nil
}

// runOf returns the run of a spectrum. A file that was merged from several says of each spectrum where it came from.
func (x *idXML) runOf(s idXMLSpectrum) (string, error) {
	index := s.Params.text("id_merge_index", "map_index")
	origin := s.Params.text("file_origin")
	if len(x.files) > 1 && (index != "" || origin == "") {
		i, err := strconv.Atoi(index)
		if err != nil || i < 0 || i >= len(x.files) {
			return "", fmt.Errorf("the search had %d runs, but the spectrum has no id_merge_index of one of them", len(x.files))
		}
		return runOfPath(x.files[i]), nil
	}
	if len(x.files) == 1 && runOfPath(x.files[0]) != "" {
		return runOfPath(x.files[0]), nil
	}
	if origin != "" {
		return runOfFile(origin), nil
	}
	if x.searches > 1 {
		return x.ownRun + "_" + strconv.Itoa(x.searches), nil
	}
	return x.ownRun, nil
}

func (x *idXML) matches(s idXMLSpectrum) (matches []match, err error) {
	x.spectra++
	shared := spectrum{id: cmp.Or(s.Reference, strconv.Itoa(x.spectra)), time: s.Seconds.dividedBy(60)}
	if shared.run, err = x.runOf(s); err != nil {
		return nil, err
	}
	if shared.mobility, shared.faims, err = s.Params.ionSeparation(); err != nil {
		return nil, err
	}
	own := scorer{name: s.ScoreType, lowerIsBetter: !isTrue(s.HigherIsBetter)}
	sortHits(s.Hits, own.lowerIsBetter)
	for i, hit := range s.Hits {
		m := match{spectrum: shared, rank: i + 1, charge: hit.Charge, observed: neutralMass(s.MZ, hit.Charge)}
		if err := cmp.Or(x.readPeptide(&m, hit), x.readPlaces(&m, hit), x.readScores(&m, hit, own)); err != nil {
			return nil, err
		}
		matches = append(matches, m)
	}
	return matches, nil
}

// sortHits puts the best first, since the format has no ranks.
func sortHits(hits []idXMLHit, lowerIsBetter bool) {
	slices.SortStableFunc(hits, func(a, b idXMLHit) int {
		if lowerIsBetter {
			return cmp.Compare(a.Score.value, b.Score.value)
		}
		return cmp.Compare(b.Score.value, a.Score.value)
	})
}

func (x *idXML) readScores(m *match, hit idXMLHit, own scorer) (err error) {
	if x.scorer == (scorer{}) {
		x.scorer = own
	}
	if own == x.scorer {
		m.score = own.orient(hit.Score)
	}
	if isQValue(own.name) || own.name == "FDR" {
		m.qValue = hit.Score
		return nil
	}
	m.qValue, err = hit.Params.number(qValueNames...)
	return err
}

func (x *idXML) readPlaces(m *match, hit idXMLHit) error {
	before, after, starts := strings.Fields(hit.Before), strings.Fields(hit.After), strings.Fields(hit.Starts)
	for i, id := range strings.Fields(hit.Proteins) {
		p, ok := x.proteins[id]
		if !ok {
			return undefined("ProteinHit", id)
		}
		start, err := parseNumber("start", itemOf(starts, i))
		if err != nil {
			return err
		}
		// OpenMS counts from 0, and gives -1 if it does not know.
		p.start = number{start.value + 1, start.known}.positive()
		p.before, p.after = flank(itemOf(before, i)), flank(itemOf(after, i))
		m.places = append(m.places, p)
	}
	if m.places == nil {
		m.places = []place{{before: flank(itemOf(before, 0)), after: flank(itemOf(after, 0))}}
	}
	// The hit's own mark holds even where the proteins' names do not show it.
	if mark := hit.Params.text("target_decoy"); mark == "decoy" || mark == "target" {
		for i := range m.places {
			m.places[i].decoy = mark == "decoy"
		}
	}
	return nil
}

func itemOf(list []string, i int) string {
	if i < len(list) {
		return list[i]
	}
	return ""
}

// totalMass matches a mass with decimals and no sign, which to OpenMS is always the total of a residue or a terminus.
var totalMass = lazyregexp.New(`(^[.n]?|[A-Z.c])\[(\d+\.\d+)\]`)

// withDifferences gives those totals as differences, so that no reader can take them for anything else.
func withDifferences(sequence string) string {
	var spelt strings.Builder
	done := 0
	for _, at := range totalMass().FindAllStringSubmatchIndex(sequence, -1) {
		carrier := sequence[at[2]:at[3]]
		var bare chem.Mass
		switch {
		case carrier >= "A" && carrier <= "Z":
			bare = chem.BareMass([]byte(carrier), 1)
		case at[0] == 0:
			bare = chem.BareMass([]byte("G"), 0)
		default:
			bare = chem.BareMass([]byte("G"), 2)
		}
		// The pattern lets only a number through.
		total, _ := strconv.ParseFloat(sequence[at[4]:at[5]], 64)
		spelt.WriteString(sequence[done:at[4]])
		spelt.WriteString(unnamed(total - bare.Daltons()).Tag)
		done = at[5]
	}
	return spelt.String() + sequence[done:]
}

func (x *idXML) readPeptide(m *match, hit idXMLHit) (err error) {
	if hit.Params.text("xl_type") == "cross-link" || hit.Params.text("xl_type") == "loop-link" {
		return errCrossLinks
	}
	m.peptidoform = withDifferences(strings.TrimSpace(hit.Sequence))
	if m.sequence, err = chem.BareSequence(m.peptidoform); err != nil {
		return fmt.Errorf("the peptide %.80q: %w", hit.Sequence, err)
	}
	if m.sequence == m.peptidoform {
		return nil
	}
	// A name that is not built in keeps OpenMS's spelling, since the user may have loaded all of Unimod.
	if form, unknown := x.catalog.ParseForm(m.peptidoform, ""); unknown == nil {
		m.peptidoform = x.residues.ProForma(form)
	}
	return nil
}
