package parallel

import (
	"runtime"
	"slices"
	"sync"
	"testing"
)

func TestRangesCoverEachNumberOnce(t *testing.T) {
	for _, c := range []struct{ n, size int }{{0, 3}, {1, 3}, {3, 3}, {4, 3}, {1000, 1}, {1000, 7}} {
		visits := make([]int, c.n)
		Ranges(c.n, c.size, func(from, to int) {
			for i := from; i < to; i++ {
				visits[i]++
			}
		})
		if !slices.Equal(visits, slices.Repeat([]int{1}, c.n)) {
			t.Errorf("%d in ranges of %d: the visits are %v", c.n, c.size, visits)
		}
	}
}

// Each call waits for all the others, so this ends only if there is a goroutine for each core.
func TestEveryCoreWorksWithItsOwnScratch(t *testing.T) {
	cores := runtime.GOMAXPROCS(0)
	var begun sync.WaitGroup
	begun.Add(cores)
	EachWith(cores, func(mine *int, i int) {
		*mine = i
		begun.Done()
		begun.Wait()
		if *mine != i {
			t.Errorf("call %d has the scratch of call %d", i, *mine)
		}
	})
}
