package job

import (
	"bytes"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

type sample struct {
	Payload
	Number int
}

func codecOf(encoding Encoding) codec {
	return Kind[sample, sample, sample]{Name: "sample", Encoding: encoding}.codec()
}

func TestAMessageArrivesWholeOrIsRefused(t *testing.T) {
	testkit.Check(t, "200", func(t *rapid.T) {
		codec := codecOf(rapid.SampledFrom([]Encoding{JSON, Gob}).Draw(t, "encoding"))
		data := rapid.SliceOf(rapid.Byte()).Draw(t, "data")
		number := rapid.Int().Draw(t, "number")
		message, err := codec.encode(&sample{Payload{slices.Clone(data)}, number})
		if err != nil {
			t.Fatal(err)
		}
		var got sample
		if err := codec.decode(message, &got); err != nil || !bytes.Equal(got.Data, data) || got.Number != number {
			t.Fatalf("got %v: %v", got, err)
		}
		at := rapid.IntRange(0, len(message)-1).Draw(t, "at")
		if codec.decode(message[:at], new(sample)) == nil {
			t.Fatal("a message that was cut short is accepted")
		}
		message[at] ^= rapid.ByteRange(1, 255).Draw(t, "damage")
		if codec.decode(message, new(sample)) == nil {
			t.Fatal("a damaged message is accepted")
		}
	})
}

func TestAPayloadIsNotCopied(t *testing.T) {
	for _, encoding := range []Encoding{JSON, Gob} {
		data := make([]byte, 1000, 1500)
		message, err := codecOf(encoding).encode(&sample{Payload: Payload{data}})
		if err != nil {
			t.Fatal(err)
		}
		var got sample
		if err := codecOf(encoding).decode(message, &got); err != nil || &got.Data[0] != &data[0] {
			t.Errorf("encoding %d: the payload has moved: %v", encoding, err)
		}
	}
}
