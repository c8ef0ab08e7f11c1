//go:build linux

package main

func compareSuites() []suite { return nil }
