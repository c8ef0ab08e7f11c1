// Package lists has the few operations on slices that package slices lacks.
package lists

import (
	"cmp"
	"iter"
	"slices"
)

// Map returns one value of each item. The result is never nil.
func Map[T, V any](items []T, value func(T) V) []V {
	values := make([]V, len(items))
	for i, item := range items {
		values[i] = value(item)
	}
	return values
}

// Distinct keeps the first of equal items, in their order. It is for short lists, since it compares each item with all that it has kept.
func Distinct[T comparable](items []T) (distinct []T) {
	for _, item := range items {
		if !slices.Contains(distinct, item) {
			distinct = append(distinct, item)
		}
	}
	return distinct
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

// Thin returns at most n of the items, evenly spaced and in their order. It returns the list itself if that is short enough.
func Thin[T any](items []T, n int) []T {
	if len(items) <= n {
		return items
	}
	kept := make([]T, n)
	for i := range kept {
		kept[i] = items[i*len(items)/n]
	}
	return kept
}

// Range returns the numbers from 0 to n-1.
func Range(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

// OrderBy returns the indexes of the items in the order of their keys, and those of equal keys ascending. It asks for each key once.
// On a long list that is several times as fast as a stable sort, above all if a key lies behind a pointer.
func OrderBy[T any, K cmp.Ordered](items []T, key func(T) K) []int {
	type keyed struct {
		key   K
		index int
	}
	keys := make([]keyed, len(items))
	for i, item := range items {
		keys[i] = keyed{key(item), i}
	}
	slices.SortFunc(keys, func(a, b keyed) int {
		if order := cmp.Compare(a.key, b.key); order != 0 {
			return order
		}
		return a.index - b.index
	})
	return Map(keys, func(k keyed) int { return k.index })
}

// SortedBy returns the items as OrderBy orders them.
func SortedBy[T any, K cmp.Ordered](items []T, key func(T) K) []T {
	return Map(OrderBy(items, key), func(i int) T { return items[i] })
}
