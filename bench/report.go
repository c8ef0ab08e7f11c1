//go:build linux

package main

func reportSuites() []suite { return nil }
