package pluginv1

import (
	"encoding/binary"
	"fmt"
	"slices"
	"sync"

	"google.golang.org/grpc/encoding"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
)

// Codec is ordinary protobuf on the wire, but reuses its memory: gRPC's own
// codec clears a megabyte for each batch, which costs more than cutting it.
func Codec() encoding.CodecV2 { return &codec{} }

type codec struct{ spare sync.Pool }

func (*codec) Name() string { return "proto" }

// Get and Put are a mem.BufferPool that does not clear its buffers.
func (c *codec) Get(length int) *[]byte {
	buf, ok := c.spare.Get().(*[]byte)
	if !ok {
		buf = new([]byte)
	}
	*buf = slices.Grow((*buf)[:0], length)[:length]
	return buf
}

func (c *codec) Put(buf *[]byte) { c.spare.Put(buf) }

func (c *codec) Marshal(v any) (_ mem.BufferSlice, err error) {
	message, ok := v.(proto.Message)
	if !ok {
		return nil, fmt.Errorf("cannot marshal a %T", v)
	}
	buf := c.Get(0)
	if cuts, ok := message.(*CutResponse); ok && cuts.isPlain() {
		*buf = appendPacked(appendPacked(*buf, countsField, cuts.GetCounts()), positionsField, cuts.GetPositions())
		return mem.BufferSlice{mem.NewBuffer(buf, c)}, nil
	}
	*buf, err = proto.MarshalOptions{}.MarshalAppend(*buf, message)
	return mem.BufferSlice{mem.NewBuffer(buf, c)}, err
}

func (c *codec) Unmarshal(data mem.BufferSlice, v any) error {
	message, ok := v.(proto.Message)
	if !ok {
		return fmt.Errorf("cannot unmarshal a %T", v)
	}
	whole := data.MaterializeToBuffer(c)
	defer whole.Free()
	if cuts, ok := message.(*CutResponse); ok && cuts.refill(whole.ReadOnlyData()) {
		return nil
	}
	return proto.Unmarshal(whole.ReadOnlyData(), message)
}

// These are the numbers of the fields that every CutResponse has.
const (
	countsField    = 1
	positionsField = 2
)

// isPlain reports whether the answer has only counts and positions.
func (r *CutResponse) isPlain() bool {
	return len(r.GetProbabilities())+len(r.GetNScars())+len(r.GetCScars())+len(r.GetWarnings()) == 0
}

// appendPacked encodes a packed field as the library does, but in one pass over the numbers and with no branch on the usual ones.
func appendPacked[N int32 | uint32](dst []byte, field protowire.Number, numbers []N) []byte {
	if len(numbers) == 0 {
		return dst
	}
	dst = protowire.AppendTag(dst, field, protowire.BytesType)
	// The numbers are written after room for their size, which is not known yet, and are then moved up to it.
	start := len(dst) + binary.MaxVarintLen64
	buf := slices.Grow(dst, binary.MaxVarintLen64+2*len(numbers))[:start]
	for _, number := range numbers {
		if uint32(number) >= 1<<14 {
			buf = protowire.AppendVarint(buf, uint64(number))
			continue
		}
		high := byte(number >> 7)
		more := (high + 0x7f) >> 7 // 1 if there is a second byte
		buf = append(buf, byte(number)&0x7f|more<<7, high)[:len(buf)+1+int(more)]
	}
	return protowire.AppendBytes(buf[:len(dst)], buf[start:])
}

// refill decodes into the memory that r has, and reports false unless the answer has only counts and positions, packed.
func (r *CutResponse) refill(data []byte) bool {
	r.Counts = r.GetCounts()[:0]
	r.Positions = r.GetPositions()[:0]
	r.Probabilities, r.NScars, r.CScars, r.Warnings = nil, nil, nil, nil
	for len(data) > 0 {
		field, kind, tagSize := protowire.ConsumeTag(data)
		if tagSize < 0 || kind != protowire.BytesType {
			return false
		}
		packed, size := protowire.ConsumeBytes(data[tagSize:])
		ok := false
		switch field {
		case countsField:
			r.Counts, ok = appendVarints(r.Counts, packed)
		case positionsField:
			r.Positions, ok = appendVarints(r.Positions, packed)
		}
		if size < 0 || !ok {
			return false
		}
		data = data[tagSize+size:]
	}
	return true
}

// appendVarints decodes a packed field, and reports whether it is well formed.
func appendVarints[N int32 | uint32](numbers []N, packed []byte) ([]N, bool) {
	for len(packed) > 0 {
		// Nearly all positions take one byte or two, in an order that the CPU cannot predict, so both are decoded without a branch.
		if len(packed) > 1 && packed[0]&packed[1] < 0x80 {
			more := packed[0] >> 7 // 1 if there is a second byte
			numbers = append(numbers, N(packed[0]&0x7f)|N(packed[1]*more)<<7)
			packed = packed[1+more:]
			continue
		}
		number, size := protowire.ConsumeVarint(packed)
		if size < 0 {
			return numbers, false
		}
		numbers = append(numbers, N(number))
		packed = packed[size:]
	}
	return numbers, true
}
