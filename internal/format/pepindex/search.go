package pepindex

import (
	"cmp"
	"context"
	"slices"
	"sort"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

// eachGroup visits the row groups that may have keys in a range.
func (r *Reader) eachGroup(ctx context.Context, keys Range, visit func(*loadedGroup) error) error {
	part := sort.Search(len(r.Parts), func(i int) bool { return r.Parts[i].Last >= keys.First })
	for ; part < len(r.Parts) && r.Parts[part].First <= keys.Last; part++ {
		if err := r.usePart(part); err != nil {
			return err
		}
		ranges := r.open.ranges
		number := sort.Search(len(ranges), func(i int) bool { return ranges[i].Last >= keys.First })
		for ; number < len(ranges) && ranges[number].First <= keys.Last; number++ {
			g, err := r.loadGroup(number)
			if err != nil {
				return err
			}
			if err := cmp.Or(ctx.Err(), visit(g)); err != nil {
				return err
			}
		}
	}
	return nil
}

// Scan visits the rows in a range, in order. A row is valid during the call.
func (r *Reader) Scan(ctx context.Context, keys Range, visit func(*Row) error) error {
	var row Row // One variable for all rows saves an allocation for each.
	return r.eachGroup(ctx, keys, func(g *loadedGroup) error {
		i, _ := slices.BinarySearch(g.keys, keys.First)
		for ; i < len(g.keys) && g.keys[i] <= keys.Last; i++ {
			if err := r.loadLists(g); err != nil {
				return err
			}
			row = g.row(i)
			if err := visit(&row); err != nil {
				return err
			}
		}
		return nil
	})
}

// Hidden is the count of a sequence that is outside the limits of the index, which therefore cannot tell.
const Hidden = -1

// Count returns how many proteins give each sequence, or Hidden. No protein gives a decoy.
// It also passes the protein of each unique sequence to owner, unless that is nil.
func (r *Reader) Count(ctx context.Context, sequences [][]byte, owner func(sequence int, protein []byte)) ([]int32, error) {
	counts := make([]int32, len(sequences))
	hidden, err := r.lookUp(ctx, sequences, func(sequence int, g *loadedGroup, row int) error {
		if g.decoys[row] {
			return nil
		}
		counts[sequence] = g.counts[row]
		if owner == nil || !peptide.Unique(int(g.counts[row])) {
			return nil
		}
		err := r.loadLists(g)
		if err == nil {
			owner(sequence, g.proteins.at(row))
		}
		return err
	})
	for _, i := range hidden {
		counts[i] = Hidden
	}
	return counts, err
}

// Find returns the row of each sequence, or nil, and how many are outside the limits of the index.
func (r *Reader) Find(ctx context.Context, sequences [][]byte) (rows []*Row, hidden int, err error) {
	rows = make([]*Row, len(sequences))
	outside, err := r.lookUp(ctx, sequences, func(sequence int, g *loadedGroup, row int) error {
		err := r.loadLists(g)
		if err == nil {
			rows[sequence] = g.copyRow(row)
		}
		return err
	})
	return rows, len(outside), err
}

// Found takes a row, and the query that found it. The row is valid during the call.
type Found func(*Row, *Query) error

// FindSequences passes the row of each query to found, in the order of the queries.
// It returns the text of those that have no row, and how many of them are outside the limits of the index.
func (r *Reader) FindSequences(ctx context.Context, queries []Query, found Found) (absent []string, hidden int, err error) {
	sequences := make([][]byte, len(queries))
	for i, q := range queries {
		sequences[i] = q.Sequence
	}
	rows, hidden, err := r.Find(ctx, sequences)
	if err != nil {
		return nil, 0, err
	}
	for i, row := range rows {
		if row == nil {
			absent = append(absent, queries[i].Text)
		} else if err := found(row, &queries[i]); err != nil {
			return nil, 0, err
		}
	}
	return absent, hidden, nil
}

// FindMasses passes to found the rows within ppm of each query. It sorts the queries by mass, so that it reads no row group twice.
func (r *Reader) FindMasses(ctx context.Context, queries []Query, ppm float64, found Found) error {
	slices.SortStableFunc(queries, func(a, b Query) int { return cmp.Compare(a.Daltons, b.Daltons) })
	for _, q := range queries {
		if err := r.Scan(ctx, Around(q.Daltons, ppm), func(row *Row) error { return found(row, &q) }); err != nil {
			return err
		}
	}
	return nil
}

// keyedSequence is the key of a sequence, and its place among those that are looked up.
type keyedSequence struct {
	key   Key
	place int
}

// weigh returns the keys of the sequences that are within the limits of the index, and the places of the others.
// It sorts the keys, so that each row group is read once.
func (s Settings) weigh(sequences [][]byte) (keyed []keyedSequence, hidden []int) {
	masses := s.NewScale()
	keyed = make([]keyedSequence, 0, len(sequences))
	for i, seq := range sequences {
		if len(seq) == 0 {
			continue
		}
		masses.Load(seq)
		if mass, hasMass := masses.Of(0, int32(len(seq))); s.Limits.Admits(len(seq), mass, hasMass) {
			keyed = append(keyed, keyedSequence{KeyOf(seq, mass, hasMass), i})
		} else {
			hidden = append(hidden, i)
		}
	}
	slices.SortFunc(keyed, func(a, b keyedSequence) int { return cmp.Compare(a.key, b.key) })
	return keyed, hidden
}

// matchFunc takes the place of a sequence among those that are looked up, and the group and the row that have it.
type matchFunc func(sequence int, g *loadedGroup, row int) error

// lookUp calls match for each sequence that the index has, in order of mass. It returns the places of those outside its limits.
func (r *Reader) lookUp(ctx context.Context, sequences [][]byte, match matchFunc) (hidden []int, err error) {
	keyed, hidden := r.Settings.weigh(sequences)
	compare := r.Settings.Compare()
	for len(keyed) > 0 && err == nil {
		// Isomers have one key, and may fill more row groups than the cache holds, so they are looked up together.
		key := keyed[0].key
		isomers := 1
		for isomers < len(keyed) && keyed[isomers].key == key {
			isomers++
		}
		err = r.eachGroup(ctx, Range{key, key}, func(g *loadedGroup) error {
			for _, k := range keyed[:isomers] {
				if row, ok := g.find(key, sequences[k.place], compare); ok {
					if err := match(k.place, g, row); err != nil {
						return err
					}
				}
			}
			return nil
		})
		keyed = keyed[isomers:]
	}
	return hidden, err
}
