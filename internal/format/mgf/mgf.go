// Package mgf writes spectra in Mascot's generic format.
package mgf

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

// Write writes the spectra that have peaks, in the order of their ids.
// Peaks are singly protonated, so their masses are also their m/z.
func Write(w io.Writer, spectra fragment.Spectra) error {
	out := bufio.NewWriterSize(w, 64<<10)
	var entry []byte
	for s := range spectra.InOrder() {
		if len(s.Peaks) == 0 {
			continue
		}
		entry = appendHead(entry[:0], s)
		for _, p := range s.Peaks {
			entry = append(strconv.AppendFloat(entry, p.Mass, 'f', -1, 64), ' ')
			entry = append(strconv.AppendFloat(entry, p.Intensity, 'f', -1, 64), '\n')
		}
		if _, err := out.Write(append(entry, "END IONS\n\n"...)); err != nil {
			return err
		}
	}
	return out.Flush()
}

// appendHead appends the lines that come before a spectrum's peaks.
func appendHead(entry []byte, s *fragment.Spectrum) []byte {
	title := strings.Fields(fmt.Sprint(s.ID, " ", s.Name)) // a line break in the name would end the title
	entry = fmt.Appendf(entry, "BEGIN IONS\nTITLE=%s\nSCANS=%d\n", strings.Join(title, " "), s.ID)
	if s.PrecursorMH > 0 {
		z := max(1, s.Charge)
		entry = fmt.Appendf(entry, "PEPMASS=%.5f\nCHARGE=%d+\n", (s.PrecursorMH+float64(z-1)*chem.ProtonDa)/float64(z), z)
	}
	if !math.IsNaN(s.RTMin) {
		entry = fmt.Appendf(entry, "RTINSECONDS=%.3f\n", 60*s.RTMin)
	}
	return entry
}
