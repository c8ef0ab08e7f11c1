package fleet

import (
	"errors"
	"testing"

	"github.com/nats-io/nats.go"
)

// A dispatcher leaves before it has answered a request. Without a probe, only a timeout would end the wait.
func TestARequestEndsWithItsDispatcher(t *testing.T) {
	t.Parallel()
	broker, err := StartBroker(BrokerConfig{Store: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	defer broker.Close()
	connect := func() *nats.Conn {
		conn, err := broker.Connect()
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(conn.Close)
		return conn
	}
	for name, leave := range map[string]func(*nats.Conn, *nats.Msg){
		"ends": func(_ *nats.Conn, msg *nats.Msg) { _ = msg.Sub.Unsubscribe() },
		"dies": func(conn *nats.Conn, _ *nats.Msg) { conn.Close() },
	} {
		conn := connect()
		_, err := conn.Subscribe(jobSubject(name), func(msg *nats.Msg) { leave(conn, msg) })
		if err = errors.Join(err, conn.Flush()); err != nil {
			t.Fatal(err)
		}
		link, _ := Dial(new(Local), connect(), name)
		if _, err := link.Claim(t.Context(), Claim{Lease: "A"}); !errors.Is(err, nats.ErrNoResponders) {
			t.Errorf("a dispatcher that %s: %v", name, err)
		}
	}
}
