//go:build unix

package e2e

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestWorkersAreToldAJobsPriority(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	_, url := u.serve("127.0.0.1:0")
	u.worker(url + " --storage .")
	u.write("in.fasta", ">a\nAKGR\n")
	conn, err := nats.Connect(url)
	u.must(err)
	defer conn.Close()
	requests, err := conn.SubscribeSync("pepfleet.roll")
	u.must(err)
	u.must(conn.FlushTimeout(time.Minute))

	for flags, want := range map[string]int{"-o attached.tsv --priority -3": -3, "-o detached.tsv --detach --priority 7": 7} {
		u.pepfleet("digest in.fasta --worker-wait 0 --nats " + url + " " + flags)
		for request := (fleet.DiscoveryRequest{}); request.Priority != want; {
			msg, err := requests.NextMsg(time.Minute)
			if err != nil {
				t.Fatalf("with %s, no request had the priority: %v", flags, err)
			}
			u.must(json.Unmarshal(msg.Data, &request))
		}
	}
}
