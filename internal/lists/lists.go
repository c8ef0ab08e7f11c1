// Package lists has the few operations on slices that package slices lacks.
package lists

import "iter"

// Map returns one value of each item. The result is never nil.
func Map[T, V any](items []T, value func(T) V) []V {
	values := make([]V, len(items))
	for i, item := range items {
		values[i] = value(item)
	}
	return values
}

// Count returns how many of the items pass a test.
func Count[T any](items []T, test func(T) bool) (n int) {
	for _, item := range items {
		if test(item) {
			n++
		}
	}
	return n
}

// Generate yields the value at each index from 0 to n-1. It makes each one only when it is asked for.
func Generate[V any](n int, at func(i int) V) iter.Seq[V] {
	return func(yield func(V) bool) {
		for i := range n {
			if !yield(at(i)) {
				return
			}
		}
	}
}

// Indexes yields the numbers from 0 to n-1.
func Indexes(n int) iter.Seq[int] { return Generate(n, func(i int) int { return i }) }
