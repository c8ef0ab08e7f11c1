package sdktest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/sdk"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// sequences has every letter alone, doubled and at each end, and random ones of many lengths. No two are the same.
func sequences() (all []string) {
	const letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	add := func(sequences ...string) {
		for _, sequence := range sequences {
			if !slices.Contains(all, sequence) {
				all = append(all, sequence)
			}
		}
	}
	for _, letter := range strings.Split(letters, "") {
		add(letter, letter+letter, letter+"GAG", "GAG"+letter, strings.Repeat(letter, 20))
	}
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 200 {
		sequence := make([]byte, 1+i*i/20)
		for j := range sequence {
			sequence[j] = letters[random.IntN(len(letters))]
		}
		add(string(sequence))
	}
	return all
}

// proteins ends with one that is over the 4 MiB to which gRPC limits a message by default.
func proteins() []string {
	return append(sequences(), strings.Repeat("ACDEFGHIKLMNPQRSTVWY", 220_000))
}

// proteinOf makes up what an enzyme may want to know of a sequence, with a sugar on its first S or T.
func proteinOf(sequence string) *pluginv1.Protein {
	accession := fmt.Sprint("TEST", len(sequence))
	p := &pluginv1.Protein{Name: "sp|" + accession + "|TEST", Accession: accession}
	if len(sequence)%2 == 0 {
		p.Description, p.Offset = "A made-up protein", 10
	}
	if i := strings.IndexAny(sequence, "ST"); i >= 0 {
		p.Modifications = []*pluginv1.Modification{{Position: uint32(i + 1), Name: "HexNAc", Mass: 203.079373}}
	}
	return p
}

func askEnzyme(ctx context.Context, p pluginv1.PluginServer, d *pluginv1.Description, sequences []string) (answers []answer, _ error) {
	request := &pluginv1.CutRequest{}
	for _, sequence := range sequences {
		request.Residues = append(request.Residues, sequence...)
		request.Lengths = append(request.Lengths, uint32(len(sequence)))
		if d.GetWants().GetProtein() {
			request.Proteins = append(request.Proteins, proteinOf(sequence))
		}
	}
	r, err := p.Cut(ctx, request)
	if err != nil {
		return nil, err
	}
	if len(r.GetCounts()) == 1 && len(sequences) == 1 {
		// This error does not name the sequence, which the suite does itself.
		if err := pluginv1.CheckCuts(r.GetPositions(), len(sequences[0])); err != nil {
			return nil, err
		}
	}
	if err := r.Check(request, len(d.GetScars())); err != nil {
		return nil, err
	}
	from := 0
	for _, count := range r.GetCounts() {
		to := from + int(count)
		exact := fmt.Sprint(r.GetPositions()[from:to])
		if len(d.GetScars()) > 0 {
			exact += fmt.Sprint(" with the scars ", part(r.GetNScars(), from, to, 0), part(r.GetCScars(), from, to, 0))
		}
		a := answer{exact: exact}
		if d.GetWants() != nil {
			a.numbers = part(r.GetProbabilities(), from, to, 1)
		}
		answers = append(answers, a)
		from = to
	}
	return answers, nil
}

// part returns a copy of some entries of a field that may have been left out, in which case each has the usual value.
func part[T any](field []T, from, to int, usual T) []T {
	if len(field) == 0 {
		return slices.Repeat([]T{usual}, to-from)
	}
	return slices.Clone(field[from:to])
}

func peptides() (all []sdk.Peptide) {
	const neighbours = "-KRPX"
	for i, sequence := range sequences() {
		all = append(all, sdk.Peptide{
			Sequence: sequence, Before: neighbours[i%5], After: neighbours[i/5%5], Missed: min(i%3, len(sequence)-1),
		})
	}
	return all
}

func askPeptideScorer(ctx context.Context, p pluginv1.PluginServer, d *pluginv1.Description, peptides []sdk.Peptide) ([]answer, error) {
	batch := &pluginv1.PeptideBatch{}
	for _, peptide := range peptides {
		addPeptide(batch, peptide, d.GetWants())
	}
	scores, err := p.ScorePeptides(ctx, batch)
	if err != nil {
		return nil, err
	}
	texts := len(d.GetTextColumns())
	return answersOf(scores, len(peptides), len(d.GetColumns())-texts, texts)
}

// addPeptide makes up what else a scorer wants to know of a peptide.
func addPeptide(b *pluginv1.PeptideBatch, p sdk.Peptide, wants *pluginv1.Wants) {
	b.Residues = append(b.Residues, p.Sequence...)
	b.Lengths = append(b.Lengths, uint32(len(p.Sequence)))
	if wants == nil {
		b.Before = append(b.Before, p.Before)
		b.After = append(b.After, p.After)
	}
	if wants == nil || wants.GetMissed() {
		b.Missed = append(b.Missed, uint32(p.Missed))
	}
	if wants.GetPeptidoform() {
		b.Peptidoforms = append(b.Peptidoforms, strings.Replace(p.Sequence, "M", "M[Oxidation]", 1))
	}
	if wants.GetCharge() {
		b.Charges = append(b.Charges, int32(1+len(p.Sequence)%4))
	}
	if wants.GetFlank() > 0 {
		flank := func(neighbour byte) string {
			return strings.Repeat(strings.Trim(string(neighbour), "-"), min(len(p.Sequence), int(wants.GetFlank())))
		}
		b.FlanksBefore = append(b.FlanksBefore, flank(p.Before))
		b.FlanksAfter = append(b.FlanksAfter, flank(p.After))
	}
}

func answersOf(scores *pluginv1.Scores, items, numbers, texts int) ([]answer, error) {
	if err := scores.Accept(items, numbers, texts); err != nil {
		return nil, err
	}
	answers := make([]answer, items)
	for i := range answers {
		answers[i].numbers = scores.GetValues()[i*numbers:][:numbers]
		if texts > 0 {
			answers[i].exact = fmt.Sprintf("%q", scores.GetTexts()[i*texts:][:texts])
		}
	}
	return answers, nil
}

// matches returns random matches, after two that have no error and little or no intensity.
func matches() []sdk.Match {
	random := rand.New(rand.NewPCG(1, 1))
	all := []sdk.Match{{}, {HasMobility: true, PeptideIntensity: 1}}
	for i := range 300 {
		m := sdk.Match{
			MassErrorPPM: 8 * random.NormFloat64(), TimeErrorSD: 2 * random.NormFloat64(),
			PeptideIntensity: 1e5 * random.ExpFloat64(), FeatureIntensity: 1e5 * random.ExpFloat64(),
			HasMobility: i%2 == 0,
		}
		m.TimeErrorMin = 0.07 * m.TimeErrorSD
		if m.HasMobility {
			m.MobilityError = random.NormFloat64()
		}
		all = append(all, m)
	}
	return all
}

func askMatchScorer(ctx context.Context, p pluginv1.PluginServer, d *pluginv1.Description, matches []sdk.Match) ([]answer, error) {
	b := &pluginv1.MatchBatch{}
	for _, m := range matches {
		peptide := &pluginv1.MatchPeptide{
			Sequence: "LVNELTEFAK", Peptidoform: "LVNELTEFAK", Protein: "TEST", Charge: 2, Mass: 1162.62339, Time: 30, Mobility: 40,
		}
		if !m.HasMobility {
			m.MobilityError, peptide.Mobility, peptide.Charge = math.NaN(), math.NaN(), 0
		}
		b.MassErrorPpm = append(b.MassErrorPpm, m.MassErrorPPM)
		b.TimeErrorMin = append(b.TimeErrorMin, m.TimeErrorMin)
		b.TimeErrorSd = append(b.TimeErrorSd, m.TimeErrorSD)
		b.MobilityError = append(b.MobilityError, m.MobilityError)
		b.PeptideIntensity = append(b.PeptideIntensity, m.PeptideIntensity)
		b.FeatureIntensity = append(b.FeatureIntensity, m.FeatureIntensity)
		if d.GetWants().GetPair() {
			b.Peptides = append(b.Peptides, peptide)
			b.Features = append(b.Features, &pluginv1.MatchFeature{
				Charge: peptide.GetCharge(), Mass: peptide.GetMass() * (1 + m.MassErrorPPM/1e6),
				Time: peptide.GetTime() + m.TimeErrorMin, Mobility: peptide.GetMobility() + m.MobilityError,
			})
		}
	}
	scores, err := p.ScoreMatches(ctx, b)
	if err != nil {
		return nil, err
	}
	return answersOf(scores, len(matches), 1, 0)
}

// gridOf makes up a small table with the main columns of a command.
func gridOf(command string) *pluginv1.Grid {
	grid := &pluginv1.Grid{Command: command, Cells: 3}
	counts := []string{"nsd", "ppm", "imdiff", "span", "n_unique"}
	shares := []string{"prcntTotal", "prcntModel", "details", "false_rate"}
	if command == "compare" {
		grid.Columns = []*pluginv1.GridColumn{{Name: "enzyme", Texts: []string{"trypsin", "lys-c", "glu-c"}}}
		counts = []string{"missed", "min_length", "max_length", "peptides", "unique", "proteins_1_unique", "proteins_2_unique"}
		shares = []string{"coverage"}
	}
	for _, name := range counts {
		grid.Columns = append(grid.Columns, &pluginv1.GridColumn{Name: name, Numbers: []float64{2, 3, 1}})
	}
	for _, name := range shares {
		grid.Columns = append(grid.Columns, &pluginv1.GridColumn{Name: name, Numbers: []float64{0.5, 0.75, 0.25}})
	}
	return grid
}

// askObjective lets an objective refuse the grid of one command, since it may be made for the other.
func askObjective(ctx context.Context, p pluginv1.PluginServer, _ *pluginv1.Description, commands []string) ([]answer, error) {
	objective, ok := p.(pluginv1.ExtensionServer)
	if !ok {
		return nil, errors.New("it does not implement ScoreGrid")
	}
	answers := make([]answer, len(commands))
	var refusals []error
	for i, command := range commands {
		grid := gridOf(command)
		scores, err := objective.ScoreGrid(ctx, grid)
		if err != nil {
			refusals = append(refusals, plain(err))
			continue
		}
		if err := scores.Accept(int(grid.GetCells()), 1, 0); err != nil {
			return nil, err
		}
		answers[i].numbers = scores.GetValues()
	}
	if len(refusals) > 1 {
		return nil, refusals[0]
	}
	return answers, nil
}
