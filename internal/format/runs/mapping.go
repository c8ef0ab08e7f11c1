package runs

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/suggest"
)

// Mapping names the column of each field, where a table has names of its own. It can serve as a flag.Value.
type Mapping map[string]string

const timeInSeconds = "rt_sec"

// massFields each give the mass of a row, so a table needs only one of them.
var massFields = []dialect.Field{dialect.Mass, dialect.MH, dialect.MZ}

// mappable returns the fields that a Mapping may name in a table of that kind.
func mappable(kind dialect.Kind) map[string]dialect.Field {
	fields := map[string]dialect.Field{
		"id": dialect.FeatureID, "feature_id": dialect.FeatureID, "run": dialect.Run,
		"mass": dialect.Mass, "mh": dialect.MH, "mz": dialect.MZ, "charge": dialect.Charge,
		"rt": dialect.Time, timeInSeconds: dialect.Time, "mobility": dialect.Mobility, "intensity": dialect.Intensity,
		"faims": dialect.FAIMS,
	}
	if kind == dialect.Identifications {
		maps.Copy(fields, map[string]dialect.Field{
			"id": dialect.Sequence, "sequence": dialect.Sequence, "peptidoform": dialect.Modified, "protein": dialect.Protein,
			"decoy": dialect.Decoy, "q": dialect.QValue, "score": dialect.Score,
		})
	}
	return fields
}

// Set adds a list such as "mass=MonoMW,rt_sec=Time (s)". A column's name may hold commas.
func (m *Mapping) Set(list string) error {
	if *m == nil {
		*m = Mapping{}
	}
	known := slices.Sorted(maps.Keys(mappable(dialect.Identifications)))
	previous := ""
	for item := range strings.SplitSeq(list, ",") {
		name, column, isPair := strings.Cut(item, "=")
		name = strings.ToLower(strings.TrimSpace(name))
		switch {
		case !isPair && previous != "":
			(*m)[previous] += "," + item
		case strings.TrimSpace(column) == "":
			return fmt.Errorf("%q: expected FIELD=COLUMN, as in mass=MonoMW", item)
		case !slices.Contains(known, name):
			return fmt.Errorf("unknown field %q; choose from %s%s", name, strings.Join(known, ", "), suggest.Hint(name, known))
		default:
			(*m)[name] = strings.TrimSpace(column)
			previous = name
		}
	}
	return nil
}

func (m *Mapping) String() string {
	items := lists.Map(slices.Sorted(maps.Keys(*m)), func(field string) string { return field + "=" + (*m)[field] })
	return strings.Join(items, ",")
}

// Type names the value in a flag's help.
func (*Mapping) Type() string { return "FIELD=COLUMN,..." }

// namesMass reports whether the user named a column of masses.
func (m Mapping) namesMass() bool {
	fields := mappable(dialect.Identifications)
	return slices.ContainsFunc(slices.Collect(maps.Keys(m)), func(name string) bool { return slices.Contains(massFields, fields[name]) })
}

// apply gives a dialect the user's columns, and returns their fields.
func (m Mapping) apply(d *dialect.Dialect) (mapped []dialect.Field, err error) {
	for _, name := range slices.Sorted(maps.Keys(m)) {
		field, ok := mappable(d.Kind)[name]
		equivalents := []dialect.Field{field}
		switch {
		case !ok:
			return nil, fmt.Errorf("a table of %s has no field %s", d.Kind, name)
		case slices.Contains(massFields, field):
			equivalents = massFields
		case name == timeInSeconds:
			d.Unit = dialect.Seconds
		case field == dialect.Time:
			d.Unit = dialect.Minutes
		case field == dialect.Decoy && slices.ContainsFunc(d.Columns[dialect.Target], table.Names{m[name]}.Has):
			// In such a column, 1 is a target.
			field = dialect.Target
		}
		for _, other := range equivalents {
			if slices.Contains(mapped, other) {
				return nil, fmt.Errorf("%s=%s gives the same value as another field in %s; keep one", name, m[name], &m)
			}
			d.Columns[other] = nil
		}
		d.Columns[field] = []string{m[name]}
		if field == dialect.Time {
			d.PerRun = dialect.Columns{}
		}
		if field == dialect.Score {
			d.Columns[dialect.Expect] = nil
		}
		mapped = append(mapped, field)
	}
	return mapped, nil
}
