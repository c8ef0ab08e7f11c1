package worker_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"os"
	"strconv"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/worker"
)

// A worker that counts a residue, answers with receipts alone, and leaves when it is drained.
func Example() {
	conn, stopBroker := startBroker()
	defer stopBroker()

	count := worker.Kind{Name: "count", Open: func(residue []byte) (worker.Handler, error) {
		return func(_ context.Context, sequence []byte, _ *worker.Output) ([]byte, error) {
			return []byte(strconv.Itoa(bytes.Count(sequence, residue))), nil
		}, nil
	}}
	drain := make(chan struct{})
	go func() { // this would be another program
		defer close(drain)
		task := dispatcher.Task{Input: []byte("MKAAKGGK"), Done: func(receipt []byte) error {
			_, err := fmt.Printf("%s lysines\n", receipt)
			return err
		}}
		job := dispatcher.Job{Kind: "count", Spec: []byte("K"), Tasks: func(yield func(dispatcher.Task, error) bool) { yield(task, nil) }}
		if err := dispatcher.Run(context.Background(), conn, job, dispatcher.Config{WorkerWait: time.Minute}); err != nil {
			log.Print(err)
		}
	}()

	if err := worker.Run(context.Background(), conn, worker.Config{Kinds: []worker.Kind{count}, Slots: 2, Drain: drain}); err != nil {
		log.Print(err)
	}
	// Output: 3 lysines
}

// startBroker stands in for nats.Connect to "pepfleet serve", or to any NATS server with JetStream.
func startBroker() (conn *nats.Conn, stop func()) {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	broker, err := server.NewServer(&server.Options{JetStream: true, StoreDir: dir, DontListen: true, NoSigs: true})
	if err != nil {
		log.Fatal(err)
	}
	broker.Start()
	if conn, err = nats.Connect("", nats.InProcessServer(broker), nats.Timeout(time.Minute)); err != nil {
		log.Fatal(err)
	}
	return conn, func() {
		conn.Close()
		broker.Shutdown()
		os.RemoveAll(dir)
	}
}
