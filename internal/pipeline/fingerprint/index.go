package fingerprint

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/proteome"
)

// ReadIndex takes the peptides of a range from the index at a location, without its decoys.
func ReadIndex(ctx context.Context, location string, masses MassRange, warn func(string)) (*Database, error) {
	index, err := proteome.OpenOwnIndex(ctx, location)
	if err != nil {
		return nil, err
	}
	defer index.Close()
	s := index.Settings
	db := &Database{size: int(index.Proteins), fixed: s.NewScale(), ilEqual: s.ILEqual}
	numbers := map[string]int{}
	// With the proteins in the order of their files, ties are broken as they are without an index.
	db.proteins = findSources(ctx, location, index.Source, s.Chemistry.LowerCase())
	if db.proteins == nil {
		warn(fmt.Sprintf("coverage is left empty: an index has no whole proteins, "+
			"and its inputs (%s) are gone, changed or only partly in it",
			proteome.SomeOf(index.Inputs)))
	}
	for i, p := range slices.Backward(db.proteins) {
		numbers[string(pepindex.AppendName(nil, []byte(p.name)))] = i
	}
	keyOf := func(mh float64) pepindex.Key {
		return pepindex.KeyOf(nil, peptide.MassOf(max(0, mh-chem.ProtonDa)), true)
	}
	err = index.Scan(ctx, pepindex.Range{First: keyOf(masses.Low), Last: keyOf(masses.High)}, func(row *pepindex.Row) error {
		if row.Decoy {
			return nil
		}
		return db.addRow(row, numbers)
	})
	if err != nil {
		return nil, err
	}
	if s.MassType != peptide.Monoisotopic {
		warn("the index " + location + " has average masses, so the peaks must be average masses too")
	}
	return db, db.checkNotEmpty(masses)
}

// massDecimals are those of a digest's masses. Rounding to them gives the same result with an index as without.
const massDecimals = 5

// addRow adds a peptide to each of its proteins. numbers has the place of each protein by its name in the index.
func (db *Database) addRow(row *pepindex.Row, numbers map[string]int) error {
	mass, _ := row.Key.Daltons()
	l := label{sequence: string(row.Sequence)}
	for name := range bytes.SplitSeq(row.Proteins, []byte{pepindex.Separator}) {
		number, found := numbers[string(name)]
		if !found {
			number = len(db.proteins)
			numbers[string(name)] = number
			db.proteins = append(db.proteins, protein{name: string(name)})
		}
		if err := db.add(l, round(mass, massDecimals), number); err != nil {
			return err
		}
	}
	return nil
}

// findSources returns the proteins that an index was built from, or nil if its files are not at hand or have changed.
// It looks for them from the current folder, and then from the one that holds the index.
func findSources(ctx context.Context, location string, source pepindex.Source, lowerCase string) []protein {
	for _, folder := range []string{".", filepath.Dir(filepath.Clean(location))} {
		in := proteome.Input{Sources: localFiles(ctx, folder, source.Inputs), Options: proteome.Options{LowerCase: lowerCase}}
		proteins, _, err := readProteins(ctx, &in)
		checksum := sha256.New()
		for _, p := range proteins {
			_, _ = fmt.Fprintf(checksum, "%s\t%s\n", p.name, p.seq)
		}
		if err == nil && hex.EncodeToString(checksum.Sum(nil)) == source.Checksum {
			return proteins
		}
	}
	return nil
}

// localFiles returns nil unless all the paths lead to regular files.
func localFiles(ctx context.Context, folder string, paths []string) (sources []proteome.Source) {
	for _, path := range paths {
		if !filepath.IsAbs(path) {
			path = filepath.Join(folder, path)
		}
		info, err := os.Stat(path)
		if err != nil || !info.Mode().IsRegular() {
			return nil
		}
		source, err := proteome.File(ctx, path)
		if err != nil {
			return nil
		}
		sources = append(sources, source)
	}
	return sources
}
