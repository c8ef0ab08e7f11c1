package fleet

import (
	"fmt"
	"testing"
)

func TestANeedForABuildIsMetByAnyOfItsSums(t *testing.T) {
	offers := []string{"pwm@1", BuildOf("pwm@1", "aa"), "other@1", BuildOf("other@1", "bb")}
	for _, tc := range []struct{ program, sums, want string }{
		{"pwm@1", "aa", "[]"},
		{"pwm@1", "99+aa", "[]"},
		{"pwm@1", "a+bb", "[pwm@1 sha256:a+bb], not [pwm@1 sha256:aa]"},
		{"pwm@2", "aa", "[pwm@2], not [pwm@1 other@1]"},
	} {
		lacking := Abridge(Lacking([]string{tc.program, BuildOf(tc.program, tc.sums)}, offers))
		got := fmt.Sprint(lacking)
		if len(lacking) > 0 {
			got += fmt.Sprint(", not ", Instead(lacking, offers))
		}
		if got != tc.want {
			t.Errorf("got %s, want %s", got, tc.want)
		}
	}
}
