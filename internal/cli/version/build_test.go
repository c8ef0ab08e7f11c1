package version

import "testing"

func TestWhatNamesABuild(t *testing.T) {
	const commit = "v0.1.1-0.20260101120000-0123456789ab"
	for _, tc := range []struct{ name, version, module, want string }{
		{"an archive of a release", "0.1.0", "v0.1.0", "0.1.0"},
		{"the same release, by go install", "v0.1.0", "v0.1.0", "0.1.0"},
		{"a commit", commit, commit, commit[1:]},
		{"a commit that is given a release's number", "0.1.0", commit, "0.1.0+" + commit[1:]},
		{"a checkout with changes", "v0.1.0+dirty", "v0.1.0+dirty", "0.1.0+dirty+program"},
		{"sources without a history", "0.1.0-dev", "(devel)", "0.1.0-dev+program"},
	} {
		if got := buildOf(tc.version, tc.module, func() string { return "program" }); got != tc.want {
			t.Errorf("%s: got %s, want %s", tc.name, got, tc.want)
		}
	}
}
