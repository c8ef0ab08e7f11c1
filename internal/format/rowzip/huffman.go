package rowzip

import (
	"cmp"
	"math/bits"
	"slices"
)

// maxCodeBits is one below what gzip allows, so that four codes fit between two flushes.
const maxCodeBits = 14

// code is the bits of a symbol, in the order in which they are written.
type code struct{ bits, length uint16 }

// setHuffmanCodes gives each symbol that occurs its canonical code (RFC 1951, 3.2.2). At least two must occur.
func setHuffmanCodes(codes []code, counts []uint32) {
	var leaves []huffmanNode
	for symbol, count := range counts {
		if count > 0 {
			leaves = append(leaves, huffmanNode{symbol: symbol, weight: count})
		}
	}
	slices.SortStableFunc(leaves, func(a, b huffmanNode) int { return cmp.Compare(a.weight, b.weight) })
	clear(codes)
	// More even weights make a flatter tree. Halving them keeps their order.
	for setLengths(codes, leaves) > maxCodeBits {
		for i := range leaves {
			leaves[i].weight = leaves[i].weight/2 + 1
		}
	}
	next := uint16(0)
	for length := uint16(1); length <= maxCodeBits; length++ {
		next *= 2
		for symbol := range codes {
			if codes[symbol].length == length {
				codes[symbol].bits = bits.Reverse16(next) >> (16 - length)
				next++
			}
		}
	}
}

type huffmanNode struct {
	symbol, parent int
	weight         uint32
	depth          uint16
}

// setLengths builds Huffman's tree over leaves that ascend by weight, and returns the length of the longest code.
func setLengths(codes []code, leaves []huffmanNode) (longest uint16) {
	nodes := append(make([]huffmanNode, 0, 2*len(leaves)), leaves...)
	// Inner nodes are made in the order of their weights, so the lightest node is the next leaf or the next inner one.
	leaf, inner := 0, len(leaves)
	for range len(leaves) - 1 {
		var weight uint32
		for range 2 {
			lightest := &inner
			if leaf < len(leaves) && (inner == len(nodes) || nodes[leaf].weight <= nodes[inner].weight) {
				lightest = &leaf
			}
			nodes[*lightest].parent = len(nodes)
			weight += nodes[*lightest].weight
			*lightest++
		}
		nodes = append(nodes, huffmanNode{weight: weight})
	}
	for i := len(nodes) - 2; i >= 0; i-- {
		nodes[i].depth = nodes[nodes[i].parent].depth + 1
	}
	for _, n := range nodes[:len(leaves)] {
		codes[n.symbol].length = n.depth
		longest = max(longest, n.depth)
	}
	return longest
}
