package fleetmetrics

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/storage"
)

// The values of the label "needs" that name no plugin. A plugin's name has an "@" before its version, so none is like these.
const (
	noNeeds    = "none"
	otherNeeds = "other"
)

// maxNamedNeeds bounds the values of the label that name plugins. The smallest backlogs beyond them count as otherNeeds.
const maxNamedNeeds = 50

// backlogByNeeds counts a detached job as one more task. Before a worker dispatches it, and between
// its steps, it has no tasks, and an autoscaler would otherwise leave it without a worker.
func (r reading) backlogByNeeds() map[string]int {
	backlog := map[string]int{}
	// An autoscaler takes a missing series for an error, and would then keep the idle workers that have the plugin.
	for _, worker := range r.Workers {
		for _, plugin := range plugins(worker.Offers) {
			backlog[label([]string{plugin})] = 0
		}
	}
	for _, job := range r.Jobs {
		backlog[label(job.Needs)] += job.Backlog + job.Running
	}
	for _, needs := range r.detachedNeeds {
		backlog[label(needs)]++
	}

	bounded := map[string]int{noNeeds: backlog[noNeeds]}
	delete(backlog, noNeeds)
	largestFirst := func(a, b string) int { return cmp.Or(cmp.Compare(backlog[b], backlog[a]), cmp.Compare(a, b)) }
	for rank, needs := range slices.SortedFunc(maps.Keys(backlog), largestFirst) {
		if rank < maxNamedNeeds {
			bounded[needs] += backlog[needs]
		} else {
			bounded[otherNeeds] += backlog[needs]
		}
	}
	return bounded
}

// label names the plugins among a job's needs, as in "pwm@1.0.0,retention@2.1.0".
func label(needs []string) string {
	return cmp.Or(fleet.Printable(strings.Join(plugins(needs), ",")), noNeeds)
}

// plugins returns the plugins among needs or offers, in order and without their builds.
// It leaves out storage, since each job has a path of its own, and metrics show no names of files.
func plugins(needs []string) []string {
	var names []string
	for _, need := range needs {
		if !storage.IsNeed(need) {
			name, _, _ := fleet.CutBuild(need)
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}
