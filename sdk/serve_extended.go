package sdk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"unicode/utf8"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// ServeExtended is [Serve] for an [Extended] plugin.
func ServeExtended(e Extended) {
	cores := oneCore
	if e.Processes > 0 {
		cores = allCores
	}
	serve(e.Plugin, e.Server(), cores)
}

// Server returns the plugin as the protocol's server, which is also a pluginv1.ExtensionServer. Package sdktest calls it.
func (e Extended) Server() pluginv1.PluginServer {
	return &extendedServer{server: newServer(e.Plugin), extended: e}
}

// extendedServer calls the functions of an Extended plugin, and leaves its simple ones to a server.
type extendedServer struct {
	*server
	pluginv1.UnimplementedExtensionServer
	extended Extended
	loaded   bool
}

// failure turns an error into the status that fails a job with its message.
func failure(err error) error { return status.Error(codes.Aborted, err.Error()) }

func (s *extendedServer) Describe(ctx context.Context, request *pluginv1.DescribeRequest) (*pluginv1.Description, error) {
	e := s.extended
	d, err := s.server.Describe(ctx, request)
	switch {
	case err != nil:
		return nil, err
	case request.GetRevision() < pluginv1.Revision:
		return nil, failure(errors.New("it needs a newer pepfleet"))
	case e.ScorePeptides != nil && len(e.Columns) == 0:
		return nil, failure(errors.New("ScorePeptides needs Columns"))
	case e.PeptideScorer != nil && e.ScorePeptides == nil && (e.CutProtein != nil || e.ScoreMatches != nil || len(e.TextColumns) > 0):
		// Wants belong to the whole plugin, and would leave the simple scorer without its neighbours.
		return nil, failure(errors.New("with CutProtein, ScoreMatches or TextColumns, use ScorePeptides in place of a PeptideScorer"))
	}
	d.Enzyme = d.GetEnzyme() || e.CutProtein != nil
	d.MatchScorer = d.GetMatchScorer() || e.ScoreMatches != nil
	d.Objective = e.ScoreGrid != nil
	if e.ScorePeptides != nil {
		d.Columns, d.TextColumns = e.Columns, e.TextColumns
	}
	if e.CutProtein != nil || e.ScorePeptides != nil || e.ScoreMatches != nil {
		d.Wants = &pluginv1.Wants{
			Protein: e.Wants.Protein, Pair: e.ScoreMatches != nil,
			Peptidoform: e.Wants.Peptidoform, Charge: e.Wants.Charge, Missed: e.Wants.Missed, Flank: count(e.Wants.Flank),
		}
	}
	d.Scars = e.Scars
	d.Digits = count(e.Digits)
	d.BestBatch, d.LargestBatch = count(e.BestBatch), count(e.LargestBatch)
	d.Processes = count(e.Processes)
	d.Loads = e.Load != nil
	d.LoadSeconds = count(int(math.Ceil(e.LoadTime.Seconds())))
	return d, nil
}

// count turns a negative number into one so large that the host refuses it.
func count(n int) uint32 { return uint32(clamp(n)) }

// Load is also called before each batch, so that a host need not know of it.
func (s *extendedServer) Load(context.Context, *pluginv1.LoadRequest) (*pluginv1.LoadResponse, error) {
	if s.extended.Load != nil && !s.loaded {
		if err := s.extended.Load(); err != nil {
			return nil, failure(err)
		}
		s.loaded = true
	}
	return &pluginv1.LoadResponse{}, nil
}

func (s *extendedServer) Cut(ctx context.Context, request *pluginv1.CutRequest) (*pluginv1.CutResponse, error) {
	if _, err := s.Load(ctx, nil); err != nil {
		return nil, err
	}
	if s.extended.CutProtein == nil {
		return s.server.Cut(ctx, request)
	}
	var call Call
	response := &pluginv1.CutResponse{}
	residues := string(request.GetResidues())
	for i, length := range request.GetLengths() {
		protein := proteinOf(entry(request.GetProteins(), i), residues[:length])
		sites, err := s.extended.CutProtein(&call, protein)
		if err == nil {
			err = addSites(response, sites, s.extended.Scars)
		}
		if err != nil {
			return nil, failure(fmt.Errorf("in %.30s: %w", cmp.Or(protein.Name, protein.Sequence), err))
		}
		residues = residues[length:]
	}
	response.Warnings = call.warnings
	return response, nil
}

func proteinOf(p *pluginv1.Protein, sequence string) Protein {
	protein := Protein{
		Name: p.GetName(), Accession: p.GetAccession(), Description: p.GetDescription(), Sequence: sequence, Offset: int(p.GetOffset()),
	}
	for _, m := range p.GetModifications() {
		known := Modification{Position: int(m.GetPosition()), Name: m.GetName(), Mass: m.GetMass(), Variable: m.GetVariable()}
		protein.Modifications = append(protein.Modifications, known)
	}
	return protein
}

// addSites adds the sites of one sequence to a response.
func addSites(response *pluginv1.CutResponse, sites []Site, scars []string) error {
	before := len(response.GetPositions())
	for _, site := range sites {
		if site.Probability == 0 {
			continue
		}
		for _, scar := range []string{site.NScar, site.CScar} {
			if scar != "" && !slices.Contains(scars, scar) {
				return fmt.Errorf("the scar %.80q is not among its Scars", scar)
			}
		}
		response.Positions = append(response.Positions, clamp(site.Position))
		response.Probabilities = append(response.Probabilities, site.Probability)
		if len(scars) > 0 {
			response.NScars = append(response.NScars, uint32(slices.Index(scars, site.NScar)+1))
			response.CScars = append(response.CScars, uint32(slices.Index(scars, site.CScar)+1))
		}
	}
	response.Counts = append(response.Counts, uint32(len(response.GetPositions())-before))
	return nil
}

func (s *extendedServer) ScorePeptides(ctx context.Context, batch *pluginv1.PeptideBatch) (*pluginv1.Scores, error) {
	if _, err := s.Load(ctx, nil); err != nil {
		return nil, err
	}
	e := s.extended
	if e.ScorePeptides == nil {
		return s.server.ScorePeptides(ctx, batch)
	}
	var call Call
	rows, err := e.ScorePeptides(&call, precursorsOf(batch))
	if err != nil {
		return nil, failure(err)
	}
	return call.answer(rows, len(batch.GetLengths()), e.Columns, e.TextColumns)
}

func precursorsOf(batch *pluginv1.PeptideBatch) []Precursor {
	precursors := make([]Precursor, len(batch.GetLengths()))
	residues := string(batch.GetResidues())
	for i, length := range batch.GetLengths() {
		precursors[i] = Precursor{
			Sequence:    residues[:length],
			Peptidoform: entry(batch.GetPeptidoforms(), i),
			Charge:      int(entry(batch.GetCharges(), i)),
			Missed:      int(entry(batch.GetMissed(), i)),
			Before:      entry(batch.GetFlanksBefore(), i),
			After:       entry(batch.GetFlanksAfter(), i),
		}
		residues = residues[length:]
	}
	return precursors
}

// entry returns the value of a field of a batch for one item, or zero if the field was not wanted.
func entry[T any](field []T, i int) (value T) {
	if len(field) > 0 {
		value = field[i]
	}
	return value
}

func (s *extendedServer) ScoreMatches(ctx context.Context, batch *pluginv1.MatchBatch) (*pluginv1.Scores, error) {
	if _, err := s.Load(ctx, nil); err != nil {
		return nil, err
	}
	if s.extended.ScoreMatches == nil {
		return s.server.ScoreMatches(ctx, batch)
	}
	pairs := make([]Pair, len(batch.GetMassErrorPpm()))
	for i := range pairs {
		p, f := batch.GetPeptides()[i], batch.GetFeatures()[i]
		pairs[i].Match = matchAt(batch, i)
		pairs[i].Peptide = PairPeptide{
			Sequence: p.GetSequence(), Peptidoform: p.GetPeptidoform(), Protein: p.GetProtein(),
			Charge: int(p.GetCharge()), Mass: p.GetMass(), TimeMin: p.GetTime(), Mobility: p.GetMobility(),
		}
		pairs[i].Feature = Feature{Charge: int(f.GetCharge()), Mass: f.GetMass(), TimeMin: f.GetTime(), Mobility: f.GetMobility()}
	}
	var call Call
	scores, err := s.extended.ScoreMatches(&call, pairs)
	if err != nil {
		return nil, failure(err)
	}
	return call.answerOneEach(scores, len(pairs))
}

func (s *extendedServer) ScoreGrid(ctx context.Context, table *pluginv1.Grid) (*pluginv1.Scores, error) {
	if _, err := s.Load(ctx, nil); err != nil {
		return nil, err
	}
	grid := Grid{Command: table.GetCommand(), Cells: int(table.GetCells()), Numbers: map[string][]float64{}, Texts: map[string][]string{}}
	for _, column := range table.GetColumns() {
		if len(column.GetTexts()) > 0 {
			grid.Texts[column.GetName()] = column.GetTexts()
		} else {
			grid.Numbers[column.GetName()] = column.GetNumbers()
		}
	}
	var call Call
	scores, err := s.extended.ScoreGrid(&call, grid)
	if err != nil {
		return nil, failure(err)
	}
	return call.answerOneEach(scores, grid.Cells)
}

// answerOneEach is answer for items that have one number each.
func (c *Call) answerOneEach(values []Value, items int) (*pluginv1.Scores, error) {
	return c.answer(slices.Collect(slices.Chunk(values, 1)), items, []string{"score"}, nil)
}

// answer lays rows out as the protocol has them. It checks their shape, which the host could not tell from that layout.
func (c *Call) answer(rows [][]Value, items int, columns, textColumns []string) (*pluginv1.Scores, error) {
	if len(rows) != items {
		return nil, failure(fmt.Errorf("the count is wrong: %d rows for %d items", len(rows), items))
	}
	isText := make([]bool, len(columns))
	for i, name := range columns {
		isText[i] = slices.Contains(textColumns, name)
	}
	scores := &pluginv1.Scores{Warnings: c.warnings}
	allMissing := make([]Value, len(columns))
	for _, row := range rows {
		if row == nil {
			row = allMissing
		}
		if len(row) != len(columns) {
			return nil, failure(fmt.Errorf("the count is wrong: a row has %d values for %d columns", len(row), len(columns)))
		}
		for i, value := range row {
			if err := value.addTo(scores, isText[i]); err != nil {
				return nil, failure(fmt.Errorf("in the column %s, %w", columns[i], err))
			}
		}
	}
	return scores, nil
}

func (v Value) addTo(scores *pluginv1.Scores, asText bool) error {
	switch {
	case asText && v.isNumber:
		return fmt.Errorf("the number %v stands where text is due", v.number)
	case asText && !utf8.ValidString(v.text):
		return fmt.Errorf("the text %.80q is not UTF-8", v.text)
	case asText:
		scores.Texts = append(scores.Texts, v.text)
		return nil
	case v.text != "":
		return fmt.Errorf("the text %.80q stands where a number is due", v.text)
	case !v.isNumber:
		scores.Missing = append(scores.Missing, uint32(len(scores.GetValues())))
	}
	scores.Values = append(scores.Values, v.number)
	return nil
}
