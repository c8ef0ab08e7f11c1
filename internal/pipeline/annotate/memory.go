package annotate

import (
	"hash/maphash"
	"sync"
)

const (
	// maxRemembered bounds how many cells, and how many searches, are remembered.
	maxRemembered = 1 << 18
	// With memoryShards locks, goroutines seldom want the same one.
	memoryShards = 256
)

// memory remembers results for all goroutines. A shard that is full forgets what it has.
type memory[V any] struct {
	seed   maphash.Seed
	shards [memoryShards]memoryShard[V]
}

func newMemory[V any]() *memory[V] { return &memory[V]{seed: maphash.MakeSeed()} }

type memoryShard[V any] struct {
	mu     sync.Mutex
	values map[string]V
}

func (m *memory[V]) shardOf(key []byte) *memoryShard[V] {
	return &m.shards[maphash.Bytes(m.seed, key)%memoryShards]
}

func (m *memory[V]) get(key []byte) (value V, known bool) {
	shard := m.shardOf(key)
	shard.mu.Lock()
	defer shard.mu.Unlock()
	value, known = shard.values[string(key)]
	return value, known
}

func (m *memory[V]) put(key []byte, value V) {
	shard := m.shardOf(key)
	shard.mu.Lock()
	defer shard.mu.Unlock()
	if shard.values == nil || len(shard.values) == maxRemembered/memoryShards {
		shard.values = map[string]V{}
	}
	shard.values[string(key)] = value
}
