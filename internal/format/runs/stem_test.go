package runs

import "testing"

func TestStemDropsTheExtensionsOfVendorsAndArchives(t *testing.T) {
	for file, want := range map[string]string{
		"a1.raw.zip": "a1", `D:\data\a1.RAW`: "a1", "x/a1.d/": "a1", "a1.d.tar.gz": "a1", "a1.d.7z": "a1", "a1.wiff.scan": "a1",
		"a1.mzML.gz": "a1", "a1.pep.xml": "a1", "hela_0.5ug.raw": "hela_0.5ug", "a.1": "a.1", ".raw": ".raw",
	} {
		if got := Stem(file); got != want {
			t.Errorf("%s: got %s, want %s", file, got, want)
		}
	}
}
