package pluginflags

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/plugin"
)

func TestTheOrderOfOfferedBuilds(t *testing.T) {
	sum := func(digit string) string { return strings.Repeat(digit, 64) }
	offering := func(slots int, id, digit string) fleet.WorkerStatus {
		return fleet.WorkerStatus{Slots: slots, Offers: []string{id, fleet.BuildOf(id, sum(digit)), "storage /data/"}}
	}
	workers := []fleet.WorkerStatus{
		offering(64, "pwm@1.9", "a"), offering(2, "pwm@1.10", "b"), offering(2, "pwm@1.10", "c"), offering(3, "pwm@1.10", "d"),
		offering(9, "other@7", "e"),
	}
	for _, tc := range []struct {
		name string
		pins plugin.Pins
		want string
	}{
		{"pwm", nil, "1.10:d 1.10:b 1.10:c 1.9:a "},
		{"PWM@1.9", nil, "1.9:a "},
		{"pwm", plugin.Pins{sum("a"), sum("e")}, "1.9:a "},
		{"pwm", plugin.Pins{sum("d"), sum("b") + "+" + sum("c")}, "1.10:b+c 1.10:d "},
		{"pwn", nil, ""},
	} {
		got := ""
		for _, ref := range offeredBuilds(workers, tc.pins, parseName(tc.name).matches) {
			var digits []string
			for _, sum := range fleet.SplitSums(ref.SHA256) {
				digits = append(digits, sum[:1])
			}
			got += fmt.Sprintf("%s:%s ", ref.Version, fleet.JoinSums(digits))
		}
		if got != tc.want {
			t.Errorf("%s with %d pins: got %q, want %q", tc.name, len(tc.pins), got, tc.want)
		}
	}
}
