//go:build linux

package digests

import (
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
	"github.com/pepfleet/pepfleet/internal/format/column"
)

// The goals for a row are 80 ns more for a column and 60 ns with phosphates, on a machine where a plain row takes 37 ns.
const (
	mostForAColumn    = 2.16
	mostForPhosphates = 1.62
)

func withFlags(c harness.Command, flags ...string) harness.Command {
	c.Args = slices.Concat(c.Args, flags)
	return c
}

// countRows asks a digest how many rows it would write.
func countRows(c harness.Command) (rows float64, err error) {
	out, err := exec.Command(c.Args[0], slices.Concat(c.Args[1:], []string{"--count"})...).Output()
	if err != nil {
		return 0, fmt.Errorf("%s: %w", c.Label, err)
	}
	_, err = fmt.Sscan(string(out), &rows)
	return rows, err
}

// nanosecondsFor returns the CPU time that a run takes for each row, beyond that of another run.
func nanosecondsFor(rows float64, run, other harness.Usage) float64 {
	return float64((run.CPU-other.CPU)/time.Nanosecond) / rows
}

// columnSpeed adds each column in turn to the default ones. The rows go nowhere, so that only their making counts.
func columnSpeed(b *harness.Bench) error {
	input, err := b.Scaled(3)
	if err != nil {
		return err
	}
	usual := []string{column.Protein, column.Start, column.End, column.Missed, column.Sequence, column.Mass}
	plain := b.Tryptic("pepfleet, 3 x proteome", input, "")
	var wider []harness.Command
	add := func(label, name string, flags ...string) {
		wider = append(wider, withFlags(b.Tryptic(label, input, ""), append(flags, "--columns", strings.Join(usual, ",")+","+name)...))
	}
	for _, name := range column.DigestTable.Names() {
		if !slices.Contains(usual, name) {
			add("with "+name, name)
		}
	}
	add("with probability, of sites that may be missed", column.Probability, "--site-probability", "0.9")
	rows, err := countRows(plain)
	if err != nil {
		return err
	}
	times, err := b.MeasureInTurns(b.Runs, append([]harness.Command{onePeptide(b), plain}, wider...)...)
	if err != nil {
		return err
	}
	plainRow := nanosecondsFor(rows, times[1], times[0])
	fmt.Printf("  %-52s %8.0f ns\n", "a plain row", plainRow)
	most := 0.0
	for i, c := range wider {
		added := nanosecondsFor(rows, times[2+i], times[1])
		fmt.Printf("  %-52s %8.0f ns more\n", c.Label, added)
		most = max(most, added)
	}
	b.AtMost("plain rows that the slowest column adds", most/plainRow, mostForAColumn)
	return nil
}

// phosphoSpeed has about thirty forms for each peptide, and with the higher limit thousands.
func phosphoSpeed(b *harness.Bench) error {
	one, err := b.Scaled(1)
	if err != nil {
		return err
	}
	ten, err := b.Scaled(10)
	if err != nil {
		return err
	}
	phospho := func(label string, flags ...string) harness.Command {
		return withFlags(b.Tryptic(label, one, ""), append(flags, "--variable-mod", "Phospho@STY")...)
	}
	plain, listed := b.Tryptic("pepfleet, 10 x proteome", ten, ""), phospho("the proteome with Phospho@STY")
	plainRows, err := countRows(plain)
	if err != nil {
		return err
	}
	listedRows, err := countRows(listed)
	if err != nil {
		return err
	}
	hard := []string{"--max-mass", "3000", "--blocking-mod", "GlyGly@K", "--channel", "light=", "--channel", "heavy=Lys8+Arg10"}
	times, err := b.MeasureInTurns(b.Runs, onePeptide(b), plain, listed,
		phospho("its --count", "--count"),
		phospho("its --count with --max-mods 10", "--count", "--max-mods", "10"),
		phospho("with a limit on mass, GlyGly@K and two channels", hard...),
		phospho("the --count of that", append(hard, "--count")...))
	if err != nil {
		return err
	}
	start := times[0]
	plainRow, listedRow := nanosecondsFor(plainRows, times[1], start), nanosecondsFor(listedRows, times[2], start)
	fmt.Printf("  %.0f ns for each of %.0f plain rows, and %.0f ns for each of %.0f forms\n", plainRow, plainRows, listedRow, listedRows)
	b.AtMost("plain rows for a row with phosphates", listedRow/plainRow, mostForPhosphates)
	b.AtMost("CPU time of --count, against the rows", times[3].CPU.Seconds()/times[2].CPU.Seconds(), 0.25)
	b.AtMost("the same for --max-mods 10, against 3", times[4].CPU.Seconds()/times[3].CPU.Seconds(), 2)
	b.AtMost("the same for the hard case, against its rows", times[6].CPU.Seconds()/times[5].CPU.Seconds(), 0.5)
	return nil
}
