package runs

import (
	"path"
	"slices"
	"strings"
)

// runExtensions are those that the name of a run may have.
var runExtensions = []string{
	// Instruments' own formats.
	".raw", ".d", ".wiff", ".wiff2", ".scan", ".lcd", ".baf", ".tdf", ".t2d", ".uimf",
	// Open formats, and the copies of a run that search engines make.
	".mzml", ".mzmlb", ".mzxml", ".mzdata", ".mz5", ".mzdb", ".mgf", ".ms1", ".ms2", ".dia", ".htrms", ".hdf", ".ms_data",
	// Results.
	".features", ".featurexml", ".idxml", ".mzid", ".pepxml", ".pep", ".xml", ".pin", ".mztab",
	".tsv", ".csv", ".txt", ".xlsx", ".parquet",
	// Archives, in which repositories keep runs.
	".gz", ".zst", ".bz2", ".xz", ".zip", ".7z", ".rar", ".tar", ".tgz",
}

// Stem returns the name of a run from that of its file, without folders and known extensions: data/a1.raw.zip is a1.
// Other extensions stay, since names such as 0.5ug hold points.
func Stem(name string) string {
	name = strings.TrimRight(name, `/\`)
	name = name[strings.LastIndexAny(name, `/\`)+1:]
	for {
		extension := path.Ext(name)
		if extension == name || !slices.Contains(runExtensions, strings.ToLower(extension)) {
			return name
		}
		name = strings.TrimSuffix(name, extension)
	}
}
