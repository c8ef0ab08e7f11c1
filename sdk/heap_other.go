//go:build !linux

package sdk

func prepareHeap() {}
