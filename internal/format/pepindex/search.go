package pepindex

import (
	"cmp"
	"context"
	"slices"
	"sort"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

// eachBlock visits the row groups that may have keys in a range.
func (r *Reader) eachBlock(ctx context.Context, keys Range, visit func(*block) error) error {
	number := sort.Search(len(r.Parts), func(i int) bool { return r.Parts[i].Last >= keys.First })
	for ; number < len(r.Parts) && r.Parts[number].First <= keys.Last; number++ {
		if err := r.usePart(number); err != nil {
			return err
		}
		ranges := r.open.ranges
		group := sort.Search(len(ranges), func(i int) bool { return ranges[i].Last >= keys.First })
		for ; group < len(ranges) && ranges[group].First <= keys.Last; group++ {
			b, err := r.block(group)
			if err == nil {
				err = cmp.Or(ctx.Err(), visit(b))
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// Scan visits the rows in a range, in order. A row is valid during the call.
func (r *Reader) Scan(ctx context.Context, keys Range, visit func(*Row) error) error {
	var row Row
	return r.eachBlock(ctx, keys, func(b *block) error {
		i, _ := slices.BinarySearch(b.keys, keys.First)
		for ; i < len(b.keys) && b.keys[i] <= keys.Last; i++ {
			if err := r.name(b); err != nil {
				return err
			}
			row = b.row(i)
			if err := visit(&row); err != nil {
				return err
			}
		}
		return nil
	})
}

// Hidden is the count of a sequence that is outside the limits of the index, which therefore cannot tell.
const Hidden = -1

// Count returns how many proteins give each sequence, or Hidden. None gives a decoy.
func (r *Reader) Count(ctx context.Context, sequences [][]byte) ([]int32, error) {
	return r.CountOwners(ctx, sequences, nil)
}

// CountOwners is Count, and also tells owner, unless that is nil, the protein of each unique sequence.
func (r *Reader) CountOwners(ctx context.Context, sequences [][]byte, owner func(sequence int, protein []byte)) ([]int32, error) {
	counts := make([]int32, len(sequences))
	queries, hidden := r.queries(sequences)
	for _, i := range hidden {
		counts[i] = Hidden
	}
	return counts, r.search(ctx, sequences, queries, func(query int, b *block, i int) error {
		if b.decoys[i] {
			return nil
		}
		if counts[query] = b.counts[i]; owner == nil || !peptide.Unique(int(b.counts[i])) {
			return nil
		}
		err := r.name(b)
		if err == nil {
			owner(query, b.proteins.at(i))
		}
		return err
	})
}

// Find returns the row of each sequence, or nil, and how many are outside the limits of the index.
func (r *Reader) Find(ctx context.Context, sequences [][]byte) (rows []*Row, hidden int, err error) {
	rows = make([]*Row, len(sequences))
	queries, outside := r.queries(sequences)
	return rows, len(outside), r.search(ctx, sequences, queries, func(query int, b *block, i int) error {
		err := r.name(b)
		if err == nil {
			rows[query] = b.keep(i)
		}
		return err
	})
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

type query struct {
	key      Key
	sequence int
}

// queries weighs the sequences, and sorts those within the limits so that each row group is read once.
func (r *Reader) queries(sequences [][]byte) (queries []query, hidden []int) {
	scale := r.Settings.NewScale()
	queries = make([]query, 0, len(sequences))
	for i, seq := range sequences {
		if len(seq) == 0 {
			continue
		}
		scale.Load(seq)
		if mass, hasMass := scale.Of(0, int32(len(seq))); r.Settings.Limits.Admits(len(seq), mass, hasMass) {
			queries = append(queries, query{KeyOf(seq, mass, hasMass), i})
		} else {
			hidden = append(hidden, i)
		}
	}
	slices.SortFunc(queries, func(a, b query) int { return cmp.Compare(a.key, b.key) })
	return queries, hidden
}

func (r *Reader) search(ctx context.Context, sequences [][]byte, queries []query, found func(query int, b *block, row int) error) error {
	compare := r.Settings.Compare()
	for len(queries) > 0 {
		key, n := queries[0].key, 1
		for n < len(queries) && queries[n].key == key {
			n++
		}
		err := r.eachBlock(ctx, Range{key, key}, func(b *block) error {
			for _, q := range queries[:n] {
				i, there := sort.Find(len(b.keys), func(i int) int {
					if key != b.keys[i] {
						return cmp.Compare(key, b.keys[i])
					}
					return compare(sequences[q.sequence], b.sequences.at(i))
				})
				if there {
					if err := found(q.sequence, b, i); err != nil {
						return err
					}
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
		queries = queries[n:]
	}
	return nil
}
