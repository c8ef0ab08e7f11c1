// Package natstest runs a real nats-server for the tests that need an operator's configuration.
package natstest

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// Start runs a server on the loopback interface until the test ends. In its configuration, STORE stands for a new folder.
func Start(tb testing.TB, config string) *server.Server {
	tb.Helper()
	options := &server.Options{NoSigs: true, NoLog: true}
	config = "listen: \"127.0.0.1:-1\"\n" + strings.ReplaceAll(config, "STORE", fmt.Sprintf("%q", tb.TempDir()))
	if err := options.ProcessConfigString(config); err != nil {
		tb.Fatal(err)
	}
	running, err := server.NewServer(options)
	if err != nil {
		tb.Fatal(err)
	}
	running.Start()
	tb.Cleanup(running.Shutdown)
	if !running.ReadyForConnections(time.Minute) {
		tb.Fatal("the server does not start")
	}
	return running
}
