//go:build linux

package main

func partsSuites() []suite { return nil }
