package pluginv1

import (
	"slices"
	"testing"

	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/proto"
)

func FuzzCodecAgreesWithProtobuf(f *testing.F) {
	packed, _ := proto.Marshal(&CutResponse{Counts: []uint32{2, 0, 300}, Positions: []int32{1, -5, 70000}})
	for _, seed := range [][]byte{
		packed, slices.Concat(packed, packed), packed[:len(packed)-1], {0x08, 0x01}, {0x1a, 0x00}, {0x02, 0x00}, nil,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		got, want := &CutResponse{Counts: []uint32{9}, Positions: []int32{9}}, &CutResponse{}
		err, wantErr := Codec().Unmarshal(mem.BufferSlice{mem.SliceBuffer(data)}, got), proto.Unmarshal(data, want)
		if (err == nil) != (wantErr == nil) || err == nil && !proto.Equal(got, want) {
			t.Fatalf("got %v, %v; want %v, %v", got, err, want, wantErr)
		}
	})
}

func TestCutsAreEncodedAsByProtobuf(t *testing.T) {
	cuts := &CutResponse{}
	for _, number := range []int32{0, 1, 127, 128, 129, 16383, 16384, 70000, -5, 255, 256} {
		cuts.Positions = append(cuts.Positions, slices.Repeat([]int32{number}, 9)...)
		got, err := Codec().Marshal(cuts)
		if want, _ := proto.Marshal(cuts); !slices.Equal(got.Materialize(), want) || err != nil {
			t.Errorf("%v: got %x, %v; want %x", cuts, got.Materialize(), err, want)
		}
		cuts.Counts = append(cuts.Counts, uint32(number))
	}
}
