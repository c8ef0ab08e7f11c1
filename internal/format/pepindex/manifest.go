package pepindex

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"github.com/pepfleet/pepfleet/internal/peptide/decoy"
)

const (
	// Version is the version of the format that this build writes.
	Version = 1
	// ManifestName begins with "_" so that readers of Parquet folders skip it. The file appears last.
	ManifestName = "_manifest.json"

	formatName = "pepfleet index"
)

// Manifest describes a finished index.
type Manifest struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	Counts
	Source
	// PluginOptions are for the manifest's readers. Indexes are compared by Settings, which have their checksums.
	PluginOptions map[string]string `json:"plugin_options,omitempty"`
	// Settings and Parts are stored by way of storedManifest.
	Settings Settings `json:"-"`
	Parts    []Part   `json:"-"`
}

// Counts are numbers of rows. All but Decoys count targets only.
type Counts struct {
	Peptides int64       `json:"peptides"`
	Unique   int64       `json:"unique"`
	Massless int64       `json:"massless"`
	Decoys   decoy.Tally `json:"decoys,omitzero"`
}

// Add adds the counts of other.
func (c *Counts) Add(other Counts) {
	c.Peptides += other.Peptides
	c.Unique += other.Unique
	c.Massless += other.Massless
	c.Decoys.Add(other.Decoys)
}

// Source describes the proteins that were digested.
type Source struct {
	Proteins int64    `json:"proteins"`
	Residues int64    `json:"residues"`
	Inputs   []string `json:"inputs"`
	// Unlisted is how many records of the inputs a list of proteins has left out.
	Unlisted int64 `json:"unlisted,omitempty"`
	// Checksum is the SHA-256 of a line for each protein: its name, a tab and its sequence.
	Checksum string `json:"proteins_sha256"`
	// Warnings are about records that repeat an earlier one.
	Warnings []string `json:"warnings,omitempty"`
}

// Incomplete returns a warning if the index has only some proteins of its inputs, and otherwise "". name stands for the index in it.
func (s Source) Incomplete(name string) string {
	if s.Unlisted == 0 {
		return ""
	}
	return fmt.Sprintf("the index %s was built with --proteins, from %d of %d proteins; "+
		"a peptide that it calls unique may be in the others too", name, s.Proteins, s.Proteins+s.Unlisted)
}

// Part is one Parquet file. No Key is in two parts, and only an empty index has a part without rows.
type Part struct {
	Name  string `json:"name"`
	Rows  int64  `json:"rows"`
	Bytes int64  `json:"bytes"`
	Range
}

// Encode stamps the manifest with the format and its version.
func (m Manifest) Encode() ([]byte, error) {
	m.Format, m.Version = formatName, Version
	data, err := json.MarshalIndent(storedManifest{m, m.Settings.Stored(), m.Parts}, "", " ")
	return append(data, '\n'), err
}

// ParseManifest refuses the manifest of a newer format.
func ParseManifest(data []byte) (m Manifest, err error) {
	var head struct {
		Format  string `json:"format"`
		Version int    `json:"version"`
	}
	switch err := json.Unmarshal(data, &head); {
	case err != nil:
		return m, fmt.Errorf("it is damaged: %w", err)
	case head.Format != formatName || head.Version < 1:
		return m, errors.New("it is not that of a pepfleet index")
	case head.Version > Version:
		return m, fmt.Errorf("the index has version %d, and this pepfleet reads up to version %d; use a newer pepfleet",
			head.Version, Version)
	}
	var stored storedManifest
	if err = json.Unmarshal(data, &stored); err == nil {
		m = stored.Manifest
		m.Settings = stored.Settings.settings()
		m.Parts = stored.Parts
		err = m.check()
	}
	if err != nil {
		return m, fmt.Errorf("it is damaged: %w", err)
	}
	return m, nil
}

func (m Manifest) check() error {
	if len(m.Parts) == 0 {
		return errors.New("it lists no parts")
	}
	var rows int64
	for i, part := range m.Parts {
		if part.Rows < 0 || part.Rows > math.MaxInt32 {
			return fmt.Errorf("%.80s cannot have %d rows", part.Name, part.Rows)
		}
		rows += part.Rows
		if part.First > part.Last || i > 0 && part.First <= m.Parts[i-1].Last {
			return fmt.Errorf("%.80s is out of order", part.Name)
		}
	}
	if want := m.Peptides + m.Decoys.Made; rows != want {
		return fmt.Errorf("its parts have %d rows, not %d", rows, want)
	}
	return m.Settings.Check()
}
