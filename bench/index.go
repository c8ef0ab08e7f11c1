//go:build linux

package main

func indexSuites() []suite { return nil }
