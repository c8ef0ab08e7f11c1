package fleet

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go"
)

// This file has the messages of a Link between two processes. Each is a head, which is one line
// of JSON, followed by a page of raw data. Data that is too large for one message takes several pages.

// request has a claim, a report, or neither, which asks for the job's spec.
type request struct {
	Claim  *Claim  `json:"claim,omitempty"`
	Report *Report `json:"report,omitempty"`
	From   int     `json:"from,omitempty"` // where the wanted page of the spec or input starts
	Page   int     `json:"page,omitempty"` // the most bytes that it may have
}

// reply answers a request. Its page is part of the spec, or of the input of a granted task.
type reply struct {
	Grant   *Grant  `json:"grant,omitempty"`
	Verdict Verdict `json:"verdict,omitempty"`
	Size    int     `json:"size,omitempty"` // of the whole spec or input
	Page    int     `json:"page,omitempty"` // the most bytes of a frame that a request may have
	Error   string  `json:"error,omitempty"`
}

func jobSubject(job string) string { return subjectPrefix + "job." + job }

// The bounds of a page.
const leastPage, largestPage = 1 << 10, 512 << 10

// pageSize leaves room for the JSON line under the limit of the connection's server. The other side may be on a server
// with a lower limit, such as a leaf node, which drops its link over a larger message. So each side tells the other its size.
func pageSize(conn *nats.Conn) int { return max(leastPage, min(largestPage, int(conn.MaxPayload())/2)) }

func encode[T request | reply](head T, page []byte) []byte {
	line, _ := json.Marshal(head) // Neither type holds anything that JSON refuses.
	return bytes.Join([][]byte{line, page}, []byte{'\n'})
}

func decode[T request | reply](data []byte) (head T, page []byte, err error) {
	line, page, ok := bytes.Cut(data, []byte{'\n'})
	if !ok {
		return head, nil, errors.New("malformed message: no head")
	}
	if err := json.Unmarshal(line, &head); err != nil {
		return head, nil, fmt.Errorf("malformed message: %w", err)
	}
	return head, page, nil
}

// decodeReply turns a dispatcher's refusal into an error.
func decodeReply(data []byte) (reply, []byte, error) {
	head, page, err := decode[reply](data)
	if err == nil && head.Error != "" {
		err = fmt.Errorf("the dispatcher refused: %s", Printable(head.Error))
	}
	return head, page, err
}
