//go:build linux

package main

func scaleSuites() []suite { return nil }
