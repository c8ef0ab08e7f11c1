package pluginflags

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"golang.org/x/mod/semver"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/plugin"
)

// Fleet is the workers of a broker, among whose plugins a job may choose.
type Fleet interface {
	// Workers returns those that answer. It stops asking as soon as one offers all that is needed, unless nothing is.
	Workers(ctx context.Context, needs []string) ([]fleet.WorkerStatus, error)
	// Calls starts a job that makes calls on the workers that meet needs. It lasts until release is called or the command ends.
	Calls(ctx context.Context, name string, needs []string) (calls plugin.Fleet, release func())
}

// binder chooses among the builds that a fleet offers.
type binder struct {
	fleet Fleet
	// worksElsewhere says that the command has no workers of its own.
	worksElsewhere bool
	warn           func(string)
	// host and pins are set when the flags are opened.
	host *plugin.Host
	pins plugin.Pins

	// bound has the build that the job uses for each local plugin.
	bound map[*plugin.Plugin]*plugin.Plugin
	// offered lists the workers' builds, once they have been asked for a plugin that is not here.
	offered []plugin.Ref
}

// bind returns the build of a local plugin that the job is to use: that plugin if any worker has it, or else one that workers offer.
func (b *binder) bind(ctx context.Context, local *plugin.Plugin) (*plugin.Plugin, error) {
	if !b.worksElsewhere || local.Path == "" {
		return local, nil
	}
	if bound := b.bound[local]; bound != nil {
		return bound, nil
	}
	own := local.Ref()
	offered, err := b.buildsOf(ctx, own)
	if err == nil && len(offered) == 0 {
		anyBuild := plugin.Ref{Name: own.Name, Version: own.Version, SHA256: fleet.JoinSums(b.pins)}
		if err := b.awaitWorker(ctx, own.ID(), plugin.Needs(anyBuild)); err != nil {
			return nil, err
		}
		offered, err = b.buildsOf(ctx, own)
	}
	if err != nil {
		return nil, err
	}
	bound := local
	if len(offered) > 0 && !slices.ContainsFunc(offered, local.IsNamedBy) {
		b.warn(fmt.Sprintf("no worker has your build of the plugin %s; the job uses theirs, sha256:%s", own.Build(), offered[0].SHA256))
		if bound, err = b.adopt(ctx, offered[0]); err != nil {
			return nil, err
		}
	}
	b.bound[local] = bound
	return bound, nil
}

// buildsOf lists the builds of own's name and version that workers offer. It looks no further once it has found own.
func (b *binder) buildsOf(ctx context.Context, own plugin.Ref) ([]plugin.Ref, error) {
	workers, err := b.fleet.Workers(ctx, plugin.Needs(own))
	return offeredBuilds(workers, b.pins, func(ref plugin.Ref) bool { return ref.ID() == own.ID() }), err
}

// awaitWorker waits until there is a worker that meets needs. It does so by a job with one task,
// so that the fleet's status shows what is wanted, and a fleet that has no worker may start one.
func (b *binder) awaitWorker(ctx context.Context, name string, needs []string) error {
	calls, release := b.fleet.Calls(ctx, name, needs)
	defer release()
	return plugin.Ping(ctx, calls)
}

// adoptFromFleet adds the plugin that workers offer under a name, if there is one. Of several versions it takes the highest.
func (b *binder) adoptFromFleet(ctx context.Context, wanted typedName) error {
	workers, err := b.fleet.Workers(ctx, nil)
	if err == nil && len(workers) == 0 {
		if err = b.awaitWorker(ctx, wanted.name, nil); err == nil {
			workers, err = b.fleet.Workers(ctx, nil)
		}
	}
	if err != nil {
		return fmt.Errorf("there is no plugin %.80q here, and the workers cannot be asked for it: %w", wanted.name, err)
	}
	b.offered = offeredBuilds(workers, nil, func(plugin.Ref) bool { return true })
	offered := offeredBuilds(workers, b.pins, wanted.matches)
	if len(offered) == 0 {
		if i := slices.IndexFunc(b.offered, wanted.matches); i >= 0 {
			return fmt.Errorf("the workers have the plugin %s, which is not pinned", b.offered[i].Build())
		}
		return nil
	}
	if len(offered) > 1 {
		b.warn(fmt.Sprintf("the workers have %d builds of that plugin; the job uses %s. NAME@VERSION or --plugin-sha256 chooses another",
			len(offered), offered[0].Build()))
	}
	_, err = b.adopt(ctx, offered[0])
	return err
}

func (b *binder) adopt(ctx context.Context, ref plugin.Ref) (*plugin.Plugin, error) {
	calls, _ := b.fleet.Calls(ctx, ref.ID(), plugin.Needs(ref))
	return b.host.Adopt(ctx, calls, ref)
}

// offeredBuilds lists the wanted builds that workers offer and that pins accept.
// The highest version is first, and within a version the build that has the most slots.
func offeredBuilds(workers []fleet.WorkerStatus, pins plugin.Pins, wanted func(plugin.Ref) bool) []plugin.Ref {
	builds := map[string]plugin.Ref{}
	slots := map[string]int{}
	for _, w := range workers {
		for _, offer := range w.Offers {
			ref, isPlugin := plugin.ParseOffer(offer)
			ref.SHA256 = pins.Accepting(ref.SHA256)
			if isPlugin && ref.SHA256 != "" && wanted(ref) {
				builds[ref.Build()] = ref
				slots[ref.Build()] += w.Slots
			}
		}
	}
	return slices.SortedFunc(maps.Values(builds), func(a, b plugin.Ref) int {
		return cmp.Or(compareVersions(b.Version, a.Version), slots[b.Build()]-slots[a.Build()], cmp.Compare(a.Build(), b.Build()))
	})
}

// compareVersions puts 1.10 after 1.9. Versions of other forms come before all such, in the order of their text.
func compareVersions(a, b string) int {
	semantic := func(version string) string { return "v" + strings.TrimPrefix(version, "v") }
	return cmp.Or(semver.Compare(semantic(a), semantic(b)), cmp.Compare(a, b))
}
