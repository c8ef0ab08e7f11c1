package fleet

import (
	"context"
	"crypto/rand"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
)

// An offer or a need may name one build of a program, as in "pwm@1.0.0 sha256:9f86...". A need may
// list several sums, joined by "+", and is then met by an offer of any one of them.
const (
	buildMark = " sha256:"
	sumJoiner = "+"
)

// BuildOf returns the offer or the need for a build of a program.
func BuildOf(program, sums string) string { return program + buildMark + sums }

// CutBuild takes apart what BuildOf has joined. It reports false for any other offer or need.
func CutBuild(text string) (program, sums string, isBuild bool) { return strings.Cut(text, buildMark) }

// JoinSums returns the sums of several files as those of one build.
func JoinSums(sums []string) string { return strings.Join(sums, sumJoiner) }

// SplitSums undoes JoinSums.
func SplitSums(sums string) []string { return strings.Split(sums, sumJoiner) }

// offersBuild reports whether an offer is one of the builds that a need accepts.
func offersBuild(offer, need string) bool {
	offered, sum, offerIsBuild := CutBuild(offer)
	needed, sums, needIsBuild := CutBuild(need)
	return offerIsBuild && needIsBuild && offered == needed && slices.Contains(SplitSums(sums), sum)
}

// Abridge shortens a list of offers or needs for people to read. It leaves out the builds of a program that the list also names alone.
func Abridge(list []string) []string {
	return slices.DeleteFunc(slices.Clone(list), func(text string) bool {
		program, _, isBuild := CutBuild(text)
		return isBuild && slices.Contains(list, program)
	})
}

// Instead picks the offers that show best why needs are not met: other builds of the same programs, or else all offers, abridged.
func Instead(needs, offers []string) []string {
	otherBuilds := slices.DeleteFunc(slices.Clone(offers), func(offer string) bool {
		program, _, isBuild := CutBuild(offer)
		return !isBuild || !slices.ContainsFunc(needs, func(need string) bool { return strings.HasPrefix(need, program+buildMark) })
	})
	if len(otherBuilds) > 0 {
		return otherBuilds
	}
	return Abridge(offers)
}

// FindWorkers returns the workers of this protocol and of a build of pepfleet that take tasks and that answer within one round
// of discovery. If there are needs, it returns as soon as a worker has answered that meets them all.
func FindWorkers(ctx context.Context, conn *nats.Conn, build string, needs []string) ([]WorkerStatus, error) {
	discovery, err := StartDiscovery(conn)
	if err != nil {
		return nil, err
	}
	defer discovery.Close()
	// The request names no kind of job, so no worker begins to pull for it.
	discovery.Send(ctx, DiscoveryRequest{Protocol: Protocol, Job: rand.Text(), WantReply: true})
	var found []WorkerStatus
	for began := time.Now(); time.Since(began) < DiscoveryInterval && Sleep(ctx, replyCheckInterval); {
		for _, w := range discovery.TakeReplies() {
			if w.Protocol != Protocol || w.HasOtherBuild(build) || w.Draining {
				continue
			}
			found = append(found, w)
			if len(needs) > 0 && len(Lacking(needs, w.Offers)) == 0 {
				return found, nil
			}
		}
	}
	return found, context.Cause(ctx)
}
