package baseline

import (
	"encoding/json"
	"testing"
)

// Keys lists the path and type of each value in a JSON document, after a prefix. A null has no type to promise.
func Keys(t *testing.T, prefix, document string) []string {
	t.Helper()
	var root any
	if err := json.Unmarshal([]byte(document), &root); err != nil {
		t.Fatalf("%s: %v", prefix, err)
	}
	return keys(prefix+" ", root)
}

func keys(path string, value any) (found []string) {
	switch value := value.(type) {
	case map[string]any:
		for key, member := range value {
			found = append(found, keys(path+"."+key, member)...)
		}
	case []any:
		found = []string{path + " list"}
		for _, item := range value {
			found = append(found, keys(path+"[]", item)...)
		}
	case string:
		found = []string{path + " string"}
	case float64:
		found = []string{path + " number"}
	case bool:
		found = []string{path + " boolean"}
	default:
		found = []string{path}
	}
	return found
}
