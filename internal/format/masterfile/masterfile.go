// Package masterfile stores a master as one table, which a spreadsheet or R can
// open. A row is a peptide: first as in master 1, then as in master 2, then its fragments.
package masterfile

import (
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/transfer/master"
)

const (
	// version is in every row of the column versionColumn, which comes first.
	version       = 1
	versionColumn = "pepfleet.master"
	// secondSuffix marks the columns of master 2.
	secondSuffix = ".master2"
)

// File is a master and how it was made.
type File struct {
	*master.Master
	About About
}

// About is how a master was made.
type About struct {
	Program string `json:"program"`
	// Settings are by the names of their flags.
	Settings map[string]string `json:"settings"`
	Inputs   []Input           `json:"inputs"`
}

// Input is a file that went into a master.
type Input struct {
	Role   string `json:"role"`
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
}

// contents is the JSON in one cell of the column "about": all that belongs to no row.
type contents struct {
	About
	Runs   []string         `json:"runs"`
	Tables [2]tableContents `json:"masters"`
}

type tableContents struct {
	Peptides int           `json:"peptides"`
	Order    []int         `json:"order"`
	Joins    []master.Join `json:"joins"`
}

// IsTable recognises a master by its header.
func IsTable(src *table.Source) bool { return src.Header([]string{versionColumn}).Has(versionColumn) }
