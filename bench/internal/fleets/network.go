//go:build linux

package fleets

import (
	"strings"
	"time"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
	"github.com/pepfleet/pepfleet/internal/testkit/slowlink"
)

// roundTripCost measures a digest into one file with the dispatcher, and then the worker, 25 ms away from the broker.
// The peer is the same job through the same proxy without a delay.
func roundTripCost(b *harness.Bench) error {
	const roundTrip = 25 * time.Millisecond
	input, err := b.Scaled(10)
	if err != nil {
		return err
	}
	var commands []harness.Command
	for _, links := range []struct {
		label              string
		dispatcher, worker time.Duration
	}{
		{"no delay", 0, 0},
		{"the dispatcher is 25 ms away", roundTrip, 0},
		{"the worker is 25 ms away", 0, roundTrip},
	} {
		url, stop, err := startDistantFleet(b, links.dispatcher, links.worker)
		if err != nil {
			return err
		}
		defer stop()
		digest := b.Tryptic(links.label, input, b.Path("out.tsv"))
		digest.Args = append(digest.Args, "--nats", url)
		commands = append(commands, digest)
	}
	usages, err := b.MeasureInTurns(b.Runs, commands...)
	if err != nil {
		return err
	}
	b.AtMost("a distant dispatcher, times as long", harness.Ratio(usages[1], usages[0]), 3)
	b.AtMost("a distant worker, times as long", harness.Ratio(usages[2], usages[0]), 3)
	return nil
}

// startDistantFleet starts a broker and one worker behind proxies with these round trips. It returns the URL for a dispatcher.
func startDistantFleet(b *harness.Bench, dispatcher, worker time.Duration) (url string, stop func(), err error) {
	f, err := b.StartFleet(0)
	if err != nil {
		return "", nil, err
	}
	var proxies []*slowlink.Proxy
	stop = func() {
		f.End()
		for _, proxy := range proxies {
			proxy.Close()
		}
	}
	for _, roundTrip := range []time.Duration{dispatcher, worker} {
		proxy, err := slowlink.Start(strings.TrimPrefix(f.URL, "nats://"), slowlink.Link{RoundTrip: roundTrip})
		if err != nil {
			stop()
			return "", nil, err
		}
		proxies = append(proxies, proxy)
	}
	if _, err := f.Start(b.Binary, "worker ready", "worker", "--nats", "nats://"+proxies[1].Address()); err != nil {
		stop()
		return "", nil, err
	}
	return "nats://" + proxies[0].Address(), stop, nil
}
