package fleet

import (
	"testing"

	"go.opentelemetry.io/otel/trace"
)

func TestJobsWithTheSameKindAndNeedsShareAQueue(t *testing.T) {
	t.Parallel()
	conn := connect(t, startBroker(t, BrokerConfig{}))
	name := func(kind string, needs ...string) string {
		return must(NewQueue(conn, "", DiscoveryRequest{Kind: kind, Needs: needs})).Name
	}
	if name("digest", "a", "b") != name("digest", "b", "a", "b") {
		t.Error("the order of needs, or a repeat, makes another queue")
	}
	seen := map[string]bool{}
	for _, name := range []string{name("digest"), name("index"), name("digest", "a", "b"), name("digest", "a b"), name("index", "a b")} {
		if seen[name] {
			t.Errorf("two queues are named %s", name)
		}
		seen[name] = true
	}
	for _, kind := range []string{"", "Digest", "a.b", "*", "1a"} {
		if _, err := NewQueue(conn, "", DiscoveryRequest{Kind: kind}); err == nil {
			t.Errorf("the kind %q was accepted", kind)
		}
	}
}

func TestTicketsAreCountedPurgedAndPulledByJob(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	conn := connect(t, startBroker(t, BrokerConfig{}))
	queue := must(NewQueue(conn, "", DiscoveryRequest{Kind: "digest"}))
	if n := must(queue.Count(ctx, "A")); n != 0 { // This also creates the stream.
		t.Fatalf("%d tickets in a new broker", n)
	}
	span := trace.NewSpanContext(trace.SpanContextConfig{TraceID: trace.TraceID{1}, SpanID: trace.SpanID{2}})
	queue.Publish(ctx, "A", 3)
	queue.Publish(trace.ContextWithSpanContext(ctx, span), "B", 1)
	// The stream stores messages in order, but may answer a count before it has stored them.
	must(queue.js.Publish(ctx, queue.subject("C"), nil))
	if n := must(queue.Count(ctx, "A")); n != 3 {
		t.Errorf("%d tickets, want 3", n)
	}

	queue.Purge("A")
	for must(queue.Count(ctx, "A")) > 0 {
		Sleep(ctx, retryDelay)
	}
	ticket := must(queue.Pull(ctx))
	if ticket == nil || ticket.Job != "B" || !ticket.Queued || trace.SpanContextFromContext(ticket.Trace(ctx)).SpanID() != span.SpanID() {
		t.Fatalf("pulled %+v, want the ticket of B with its trace", ticket)
	}
}

func TestAWorkerJoinsAgainWhenItsConsumerIsGone(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	conn := connect(t, startBroker(t, BrokerConfig{}))
	queue := must(NewQueue(conn, "", DiscoveryRequest{Kind: "digest"}))
	must(queue.Count(ctx, "A"))
	queue.consumer = must(queue.join(ctx))
	if err := queue.js.DeleteConsumer(ctx, streamName, queue.Name); err != nil {
		t.Fatal(err)
	}
	queue.Publish(ctx, "A", 1)
	if ticket := must(queue.Pull(ctx)); ticket == nil || ticket.Job != "A" {
		t.Errorf("pulled %+v", ticket)
	}
}
