package simulate

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
)

// These are the files that WriteFolder writes, beside a RUN.mzML for each run.
const (
	IdentificationsFile = "ids.tsv"
	FASTAFile           = "proteins.fasta"
	DesignFile          = "design.tsv"
)

// WriteFolder writes the whole study into a folder that exists, and returns the paths of the runs' spectra.
func (s *Study) WriteFolder(dir string) (spectra []string, err error) {
	tables := map[string][]byte{IdentificationsFile: s.Identifications(), FASTAFile: s.FASTA(), DesignFile: s.DesignTable()}
	for name, content := range tables {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o666); err != nil {
			return nil, err
		}
	}
	for i, run := range s.Runs {
		path := filepath.Join(dir, run.Name+".mzML")
		if err := s.SaveMzML(path, i); err != nil {
			return nil, err
		}
		spectra = append(spectra, path)
	}
	return spectra, nil
}

// SaveMzML is WriteMzML to a file.
func (s *Study) SaveMzML(path string, run int) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return cmp.Or(s.WriteMzML(file, run), file.Close())
}

// Identifications returns those of all runs as a plain table. It has a column faims or mobility if the instrument has that.
func (s *Study) Identifications() []byte {
	table := []byte("run\tpeptidoform\tcharge\trt\tprotein\tmz")
	hasFAIMS := len(s.Design.FAIMS) > 0
	if hasFAIMS {
		table = append(table, "\tfaims"...)
	}
	if s.Design.Mobility {
		table = append(table, "\tmobility"...)
	}
	for _, run := range s.Runs {
		for _, id := range run.Identifications {
			ion := &s.Ions[id.Ion]
			table = fmt.Appendf(table, "\n%s\t%s\t%d\t%.4f\t%s\t%.5f",
				run.Name, id.Peptidoform, ion.Charge, id.RTMin, s.Proteins[ion.Protein].Name, id.MZ)
			if hasFAIMS {
				table = fmt.Appendf(table, "\t%g", ion.FAIMS)
			}
			if s.Design.Mobility {
				table = fmt.Appendf(table, "\t%.4f", ion.Mobility)
			}
		}
	}
	return append(table, '\n')
}

// FASTA returns the proteins.
func (s *Study) FASTA() []byte {
	var fasta bytes.Buffer
	for _, p := range s.Proteins {
		fmt.Fprintf(&fasta, ">%s Simulated protein\n%s\n", p.Name, p.Sequence)
	}
	return fasta.Bytes()
}

// DesignTable returns the group and the replicate of each run.
func (s *Study) DesignTable() []byte {
	table := []byte("run\tgroup\treplicate\n")
	for i, run := range s.Runs {
		table = fmt.Appendf(table, "%s\t%s\t%d\n", run.Name, groupName(run.Group), i%s.Design.Replicates+1)
	}
	return table
}
