package dispatcher_test

import (
	"bytes"
	"context"
	"log"
	"os"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/worker"
)

// A job of one's own. Its worker could as well be in another process, on another machine.
func Example() {
	conn, stopBroker := startBroker()
	defer stopBroker()
	ctx, stopWorker := context.WithCancel(context.Background())
	defer stopWorker()

	shout := worker.Kind{Name: "shout", Open: func(ending []byte) (worker.Handler, error) {
		return func(_ context.Context, word []byte, out *worker.Output) ([]byte, error) {
			return nil, out.Send(append(bytes.ToUpper(word), ending...))
		}, nil
	}}
	go func() {
		if err := worker.Run(ctx, conn, worker.Config{Kinds: []worker.Kind{shout}}); err != nil {
			log.Print(err)
		}
	}()

	job := dispatcher.Job{Kind: "shout", Spec: []byte("!\n"), Output: os.Stdout}
	job.Tasks = func(yield func(dispatcher.Task, error) bool) {
		for _, word := range []string{"one", "two", "three"} {
			if !yield(dispatcher.Task{Label: word, Input: []byte(word)}, nil) {
				return
			}
		}
	}
	if err := dispatcher.Run(ctx, conn, job, dispatcher.Config{WorkerWait: time.Minute}); err != nil {
		log.Print(err)
	}
	// Output:
	// ONE!
	// TWO!
	// THREE!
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
