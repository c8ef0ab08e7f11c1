package fleetcmd

import (
	"encoding/gob"
	"maps"
	"reflect"
	"slices"
	"testing"
)

// lossyFields adds the fields below a type that gob would drop or change: those that are not exported,
// and pointers to numbers, which become nil if the number is 0.
func lossyFields(t reflect.Type, seen map[reflect.Type]bool, found map[string]bool) {
	if seen[t] || t.Implements(reflect.TypeFor[gob.GobEncoder]()) {
		return
	}
	seen[t] = true
	alwaysSent := []reflect.Kind{reflect.Struct, reflect.Array}
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
		lossyFields(t.Elem(), seen, found)
	case reflect.Struct:
		for field := range t.Fields() {
			kind := field.Type.Kind()
			pointsToValue := kind == reflect.Pointer && !slices.Contains(alwaysSent, field.Type.Elem().Kind())
			if !field.IsExported() || pointsToValue || kind == reflect.Func || kind == reflect.Interface {
				found[t.String()+"."+field.Name] = true
				continue
			}
			lossyFields(field.Type, seen, found)
		}
	}
}

// A setting that does not reach the worker would change a detached job's result without any error.
func TestAllSettingsOfADetachedJobTravel(t *testing.T) {
	found := map[string]bool{}
	for _, command := range detachable() {
		run, _ := reflect.TypeOf(command).MethodByName("Run")
		lossyFields(run.Type.In(run.Type.NumIn()-1), map[reflect.Type]bool{}, found)
	}
	// These are filled only after the settings have arrived.
	for _, field := range []string{
		"chem.Known.written", "digest.Spec.shared", "digest.Spec.sharedIndex", "transfercmd.transferSettings.saved",
	} {
		delete(found, field)
	}
	if len(found) > 0 {
		t.Errorf("these fields do not travel: %q", slices.Sorted(maps.Keys(found)))
	}
}
