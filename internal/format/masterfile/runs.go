package masterfile

import "slices"

// RunName is what a master calls one of the several runs of a file. A file's only run is called by its path.
func RunName(path, run string) string { return path + ":" + run }

// RunOf returns the master's name for a run of the file with that checksum, or nothing if it has no such run.
func (f *File) RunOf(sha256, run string) string {
	for _, in := range f.About.Inputs {
		for _, name := range []string{in.Path, RunName(in.Path, run)} {
			if in.SHA256 == sha256 && slices.Contains(f.Runs, name) {
				return name
			}
		}
	}
	return ""
}
