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
