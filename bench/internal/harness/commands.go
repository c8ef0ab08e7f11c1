//go:build linux

package harness

// Tryptic is the job of every comparison.
func (b *Bench) Tryptic(label, input, output string) Command {
	c := b.Pepfleet(label, output, "digest", input, "-m", "2", "--min-length", "7", "--max-length", "50")
	if output != "" {
		c.Args = append(c.Args, "-o", output)
	}
	return c
}

// Digestor is the same job for OpenMS Digestor, which is the peer.
func Digestor(label, input, output string) Command {
	return Command{Label: label, Output: output, Args: []string{
		"Digestor", "-in", input, "-out", output, "-enzyme", "Trypsin", "-missed_cleavages", "2",
		"-min_length", "7", "-max_length", "50", "-threads", "1", "-no_progress",
	}}
}
