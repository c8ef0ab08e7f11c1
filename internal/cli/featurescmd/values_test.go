package featurescmd

import (
	"testing"

	"github.com/spf13/pflag"
)

func TestValuesOfFlags(t *testing.T) {
	charges := chargeRange{new(int), new(int)}
	for _, c := range []struct {
		value pflag.Value
		// shown has each text, and how it is shown again. It is empty for a text that is refused.
		shown map[string]string
	}{
		{new(tolerance), map[string]string{"auto": "auto", "7.5": "7.5", "0": "", "-1": "", "NaN": "", "201": "", "5ppm": ""}},
		{charges, map[string]string{"2": "2:2", "2:4": "2:4", "1 : 12": "1:12", "4:2": "", "0:3": "", "1:13": "", ":": ""}},
		{charges, map[string]string{"2,3": "2:3", "4,1:3": "1:4", "2,4": ""}},
	} {
		for text, want := range c.shown {
			if err := c.value.Set(text); (err != nil) != (want == "") || err == nil && c.value.String() != want {
				t.Errorf("%q gives %s, %v", text, c.value, err)
			}
		}
	}
}
