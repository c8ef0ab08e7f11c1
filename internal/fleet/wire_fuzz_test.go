package fleet

import (
	"bytes"
	"context"
	"testing"
)

// fixedLink has one spec, and one task with the same bytes.
type fixedLink []byte

func (l fixedLink) Spec(context.Context) ([]byte, error)          { return l, nil }
func (l fixedLink) Claim(context.Context, Claim) (*Grant, error)  { return &Grant{Input: l}, nil }
func (fixedLink) Report(context.Context, Report) (Verdict, error) { return Continue, nil }

func FuzzMessages(f *testing.F) {
	for _, seed := range []string{
		`{"from":7}`, `{"claim":{"lease":"a","worker":"w","ticket":true},"from":2}`,
		`{"report":{"lease":"a","state":"done","offset":3,"receipt":"AA=="}}`, `{"grant":{"task":1,"resume":2},"size":9}`,
	} {
		f.Add([]byte(seed + "\npage"))
	}
	const pageSize = 4
	whole := fixedLink("0123456789")
	f.Fuzz(func(t *testing.T, message []byte) {
		_, _, _ = decode[reply](message) // This only has to return without a panic.
		req, err := decodeRequest(message)
		if err != nil {
			return
		}
		head, page, err := answer(t.Context(), whole, req, pageSize)
		if err != nil {
			return
		}
		data := encode(head, page)
		again, samePage, err := decode[reply](data)
		if err != nil || again.Size != head.Size || !bytes.Equal(samePage, page) || len(page) > pageSize || !bytes.Contains(whole, page) {
			t.Fatalf("the answer %q reads as %+v, %q, %v", data, again, samePage, err)
		}
	})
}
