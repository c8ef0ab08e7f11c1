package main

import (
	"io/fs"
	"os"
	"path"
	"testing"
)

func TestTheProgramHoldsTheWholeSDK(t *testing.T) {
	err := fs.WalkDir(os.DirFS("."), "sdk", func(name string, _ fs.DirEntry, err error) error {
		if err == nil && path.Ext(name) == ".go" {
			_, err = fs.Stat(source, name)
		}
		return err
	})
	if err != nil {
		t.Error(err)
	}
}
