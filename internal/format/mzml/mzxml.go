package mzml

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"
	"time"
)

// readScan reads an mzXML <scan> as far as its peaks, and reports whether it is MS1. Scans inside it are left to the next call.
func (r *Reader) readScan(start tag, s *Spectrum) (isMS1 bool, err error) {
	s.ID = "scan=" + string(start.attribute("num"))
	level, err := count(start.attribute("msLevel"), "MS level")
	if err != nil || level != 1 {
		return false, err
	}
	if err := describeScan(start, s); err != nil || start.isEmpty() {
		return true, err
	}
	for {
		t, err := r.tags.next()
		switch {
		case err != nil:
			return false, err
		case string(t.name) == "scan":
			r.tags.unread()
			return true, nil
		case string(t.name) == "peaks" && !t.closing:
			if err := keepPairs(t, s); err != nil {
				return false, err
			}
		}
	}
}

// describeScan fills a spectrum's header from the attributes of its <scan>.
func describeScan(scan tag, s *Spectrum) (err error) {
	if s.length, err = count(scan.attribute("peaksCount"), "peaksCount"); err != nil {
		return err
	}
	s.Negative = string(scan.attribute("polarity")) == "-"
	s.Calibration = strings.EqualFold(string(scan.attribute("scanType")), "calibration")
	switch string(scan.attribute("centroided")) {
	case "1", "true":
		s.Mode = Centroid
	case "0", "false":
		s.Mode = Profile
	}
	if voltage := faimsVoltage(scan); voltage != nil {
		if s.FAIMS, err = number(voltage, "FAIMS voltage"); err != nil {
			return err
		}
	}
	if duration := scan.attribute("retentionTime"); duration != nil {
		s.RTMin, err = durationMinutes(string(duration))
	}
	return err
}

// faimsVoltage returns a scan's own attribute, or else the voltage in Thermo's filter line, or nil.
func faimsVoltage(scan tag) []byte {
	if voltage := scan.attribute("compensationVoltage"); voltage != nil {
		return voltage
	}
	_, after, found := bytes.Cut(scan.attribute("filterLine"), []byte(" cv="))
	if !found {
		return nil
	}
	voltage, _, _ := bytes.Cut(after, []byte(" "))
	return voltage
}

// durationMinutes reads a time such as PT353.4S or PT5M53.4S.
func durationMinutes(text string) (float64, error) {
	units, found := strings.CutPrefix(strings.TrimSpace(text), "PT")
	if seconds, err := number([]byte(strings.TrimSuffix(units, "S")), "time"); found && err == nil && strings.HasSuffix(units, "S") {
		return seconds / 60, nil
	}
	duration, err := time.ParseDuration(strings.ToLower(units))
	if !found || err != nil {
		return 0, fmt.Errorf("its time, %.40q, is not a duration such as PT353.4S", text)
	}
	return duration.Minutes(), nil
}

// keepPairs copies the text of a <peaks>.
func keepPairs(peaks tag, s *Spectrum) error {
	attribute := func(name, usual string) string { return cmp.Or(string(peaks.attribute(name)), usual) }
	format := arrayFormat{kind: pairArray, length: 2 * min(s.length, MaxPoints+1), bigEndian: attribute("byteOrder", "network") != "little"}
	if content := attribute("contentType", attribute("pairOrder", "m/z-int")); content != "m/z-int" {
		return fmt.Errorf("its peaks hold %.40q, not pairs of m/z and intensity; convert the file to mzML with %s", content, msconvert)
	}
	switch attribute("precision", "32") {
	case "32":
		format.number = float32Number
	case "64":
		format.number = float64Number
	}
	switch compression := attribute("compressionType", "none"); compression {
	case "none":
	case "zlib":
		format.zlib = true
	default:
		format.unknownCompression = fmt.Sprintf("%.80q", compression)
	}
	s.arrays[pairArray].set(format, peaks)
	return nil
}
