//go:build faults && linux

package faults

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"
)

type raftGroup struct {
	Leader   string
	Replicas []struct{ Current bool }
}

// healthy is true only in the report of a leader whose two followers are up to date.
func (g raftGroup) healthy() bool {
	return len(g.Replicas) == 2 && g.Replicas[0].Current && g.Replicas[1].Current
}

type stream struct {
	Cluster raftGroup
	State   struct {
		Messages int
		Tickets  int `json:"last_seq"` // ever stored
	}
	Consumers []struct{ Cluster raftGroup } `json:"consumer_detail"`
}

// cluster is what the leaders among the running servers say of JetStream.
type cluster struct {
	meta raftGroup
	stream
}

// watchCluster returns a function that looks at the servers that run now.
func watchCluster(t *testing.T) func() cluster {
	t.Helper()
	addresses := map[string]string{}
	for _, server := range servers {
		const format = "{{if not .State.Paused}}{{range .NetworkSettings.Networks}}{{.IPAddress}}{{end}}{{end}}"
		if address := docker(t, "inspect", "-f", format, containers(t, server)[0]); strings.Contains(address, ".") {
			addresses[server] = address
		}
	}
	client := http.Client{Timeout: time.Second, Transport: &http.Transport{DisableKeepAlives: true}}
	return func() (c cluster) {
		for server, address := range addresses {
			var report struct {
				Meta     raftGroup `json:"meta_cluster"`
				Accounts []struct {
					Streams []stream `json:"stream_detail"`
				} `json:"account_details"`
			}
			response, err := client.Get("http://" + address + ":8222/jsz?consumers=true")
			if err != nil {
				continue
			}
			_ = json.NewDecoder(response.Body).Decode(&report) // an empty report names no leader
			_ = response.Body.Close()
			if report.Meta.Leader == server {
				c.meta = report.Meta
			}
			for _, account := range report.Accounts {
				if i := slices.IndexFunc(account.Streams, func(s stream) bool { return s.Cluster.Leader == server }); i >= 0 {
					c.stream = account.Streams[i]
				}
			}
		}
		return c
	}
}

// awaitHealth waits for every server and worker to be back, and for the queue to be on all three servers.
func awaitHealth(t *testing.T) {
	t.Helper()
	look := watchCluster(t)
	await(t, "the cluster's leader", func() bool { return look().meta.healthy() })
	worker := containers(t, "worker")[0]
	await(t, "the workers", func() bool {
		out, _ := output(interrupted, "docker", "exec", worker, "/pepfleet", "status", "--json")
		var status struct{ Workers []json.RawMessage }
		return json.Unmarshal([]byte(out), &status) == nil && len(status.Workers) == workers
	})
	// A job restores a queue that was made while servers were missing.
	await(t, "the queue's copies", func() bool { runSmallJob(t); return look().Cluster.healthy() })
}

func runSmallJob(t *testing.T) {
	t.Helper()
	if count := docker(t, "exec", containers(t, "worker")[0], "/pepfleet", "digest", "-s", "AAKGGR", "--count"); count != "2" {
		t.Fatalf("%s peptides", count)
	}
}
