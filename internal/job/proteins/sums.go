package proteins

import "context"

// Checksums is for jobs that read their sources with Each. Those that can be
// read only once get a name alone, and piped reports whether there are any.
func Checksums(ctx context.Context, sources []Source) (checksums []Checksum, piped bool, err error) {
	for _, source := range sources {
		if source.location == "" {
			checksums, piped = append(checksums, Checksum{Name: source.Name}), true
			continue
		}
		file, err := source.Open()
		if err != nil {
			return nil, false, err
		}
		checksum, err := sum(ctx, source.Name, file)
		if err != nil {
			return nil, false, err
		}
		checksums = append(checksums, checksum)
	}
	return checksums, piped, nil
}
