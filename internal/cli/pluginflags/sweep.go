package pluginflags

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/sweep"
)

// These are the help of the flags of a grid search, which compare and transfer both have.
const (
	SweepHelp     = "add `PLUGIN.OPTION=AXIS` to the grid, as FROM:TO:STEP or a list with commas; repeatable"
	ObjectiveHelp = "let the plugin `NAME` decide which settings are best"
)

// ReadSweep reads the values of --sweep. Call it before any plugin is used, which then has the first value of each of its axes.
func (f *Flags) ReadSweep(typed []string) error {
	for _, one := range typed {
		if one == "" { // That switches off the sweep of a configuration or of a saved folder.
			continue
		}
		axis, err := sweep.ParseAxis(one)
		if err != nil {
			return usage.Errorf("--sweep %.80q: %w", one, err)
		}
		axis.Files = map[string]string{}
		for _, value := range axis.Values {
			path, isFile := strings.CutPrefix(value, "@")
			if !isFile {
				continue
			}
			data, err := text.ReadFile(path)
			if err != nil {
				return fmt.Errorf("--sweep %s: %w", axis.Name(), err)
			}
			axis.Files[value] = string(data)
		}
		f.sweep = append(f.sweep, axis)
	}
	return nil
}

// withSweep returns the options of a plugin at the first point of the sweep. It gives the plugin's axes its name as it spells that.
func (f *Flags) withSweep(p *plugin.Plugin, ref plugin.Ref) (plugin.Ref, error) {
	for i, axis := range f.sweep {
		if !enzyme.SameName(axis.Plugin, p.GetName()) {
			continue
		}
		f.sweep[i].Plugin = p.GetName()
		if err := checkOption(p, axis.Option); err != nil {
			return ref, err
		}
	}
	if err := f.sweep.Validate(); err != nil {
		return ref, usage.Errorf("--sweep: %w", err)
	}
	return ref.At(f.sweep, 0), nil
}

// ReuseSweep takes the sweep of a saved result in place of one that ReadSweep would read.
func (f *Flags) ReuseSweep(saved sweep.Sweep) { f.sweep = saved }

// SweepOf returns the sweep, each of whose axes must belong to one of the plugins. what says in words which those are.
func (f *Flags) SweepOf(plugins []plugin.Ref, what string) (sweep.Sweep, error) {
	for _, axis := range f.sweep {
		if !slices.ContainsFunc(plugins, func(ref plugin.Ref) bool { return ref.Name == axis.Plugin }) {
			return nil, usage.Errorf("--sweep %s: %q is not %s", axis.Name(), axis.Plugin, what)
		}
		if slices.ContainsFunc(f.Options, func(option string) bool { return strings.HasPrefix(option, axis.Name()+"=") }) {
			f.warn(fmt.Sprintf("--plugin-option %s has no effect, since that option is swept", axis.Name()))
		}
	}
	return f.sweep, nil
}
