//go:build linux

package main

import (
	"strings"
	"time"

	"github.com/pepfleet/pepfleet/internal/testkit/slowlink"
)

// roundTripCost measures a digest into one file with the dispatcher, and then the worker, 25 ms away from the broker.
// The peer is the same job through the same proxy without a delay.
func roundTripCost(b *bench) error {
	const roundTrip = 25 * time.Millisecond
	input, err := b.scaled(10)
	if err != nil {
		return err
	}
	var commands []command
	for _, links := range []struct {
		label              string
		dispatcher, worker time.Duration
	}{
		{"no delay", 0, 0},
		{"the dispatcher is 25 ms away", roundTrip, 0},
		{"the worker is 25 ms away", 0, roundTrip},
	} {
		url, stop, err := b.startDistantFleet(links.dispatcher, links.worker)
		if err != nil {
			return err
		}
		defer stop()
		digest := b.tryptic(links.label, input, b.path("out.tsv"))
		digest.args = append(digest.args, "--nats", url)
		commands = append(commands, digest)
	}
	usages, err := b.measureInTurns(b.runs, commands...)
	if err != nil {
		return err
	}
	b.atMost("a distant dispatcher, times as long", ratio(usages[1], usages[0]), 3)
	b.atMost("a distant worker, times as long", ratio(usages[2], usages[0]), 3)
	return nil
}

// startDistantFleet starts a broker and one worker behind proxies with these round trips. It returns the URL for a dispatcher.
func (b *bench) startDistantFleet(dispatcher, worker time.Duration) (url string, stop func(), err error) {
	f, err := b.startFleet(0)
	if err != nil {
		return "", nil, err
	}
	var proxies []*slowlink.Proxy
	stop = func() {
		f.end()
		for _, proxy := range proxies {
			proxy.Close()
		}
	}
	for _, roundTrip := range []time.Duration{dispatcher, worker} {
		proxy, err := slowlink.Start(strings.TrimPrefix(f.url, "nats://"), slowlink.Link{RoundTrip: roundTrip})
		if err != nil {
			stop()
			return "", nil, err
		}
		proxies = append(proxies, proxy)
	}
	if _, err := f.start(b.binary, "worker ready", "worker", "--nats", "nats://"+proxies[1].Address()); err != nil {
		stop()
		return "", nil, err
	}
	return "nats://" + proxies[0].Address(), stop, nil
}
