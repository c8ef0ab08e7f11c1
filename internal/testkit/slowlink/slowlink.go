// Package slowlink is a TCP proxy on loopback that behaves like a long or a thin link, for tests and benchmarks.
package slowlink

import (
	"net"
	"sync"
	"time"
)

const (
	chunkBytes = 64 << 10
	// queuedChunks is the link's buffer. It is large enough not to limit the speed of a long link.
	queuedChunks = 1024
)

// Link describes each direction of each connection.
type Link struct {
	// RoundTrip is what the link adds to the time for a message and its answer.
	RoundTrip time.Duration
	// BytesPerSecond is unlimited if it is 0.
	BytesPerSecond int
}

// Proxy passes connections on to one server.
type Proxy struct {
	link     Link
	listener net.Listener
	running  sync.WaitGroup

	mu    sync.Mutex
	conns []net.Conn
}

// Start returns a proxy for the server at an address. Close it.
func Start(server string, link Link) (*Proxy, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	p := &Proxy{link: link, listener: listener}
	p.running.Go(func() { p.accept(server) })
	return p, nil
}

// Address is the proxy's HOST:PORT.
func (p *Proxy) Address() string { return p.listener.Addr().String() }

// Cut breaks the connections that are open, and loses what is under way in them.
func (p *Proxy) Cut() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, conn := range p.conns {
		_ = conn.Close()
	}
	p.conns = nil
}

// Close stops the proxy, and breaks its connections.
func (p *Proxy) Close() {
	_ = p.listener.Close()
	p.running.Wait()
	p.Cut()
}

func (p *Proxy) accept(address string) {
	for {
		client, err := p.listener.Accept()
		if err != nil {
			return
		}
		server, err := net.Dial("tcp", address)
		if err != nil {
			_ = client.Close()
			continue
		}
		p.mu.Lock()
		p.conns = append(p.conns, client, server)
		p.mu.Unlock()
		go p.link.carry(client, server)
		go p.link.carry(server, client)
	}
}

// chunk is data on its way.
type chunk struct {
	data    []byte
	arrival time.Time
}

// carry moves one direction of a connection until either end closes.
func (l Link) carry(from, to net.Conn) {
	underWay := make(chan chunk, queuedChunks)
	spare := make(chan []byte, queuedChunks)
	go l.read(from, underWay, spare)
	for next := range underWay {
		time.Sleep(time.Until(next.arrival))
		if _, err := to.Write(next.data); err != nil {
			_ = from.Close()
		}
		select {
		case spare <- next.data:
		default:
		}
	}
	_ = to.Close()
}

// read gives each chunk the time at which it has waited for those before it, and has crossed the link.
func (l Link) read(from net.Conn, underWay chan<- chunk, spare <-chan []byte) {
	defer close(underWay)
	var sent time.Time
	for {
		var buffer []byte
		select {
		case buffer = <-spare:
		default:
			buffer = make([]byte, chunkBytes)
		}
		n, err := from.Read(buffer[:chunkBytes])
		if err != nil {
			return
		}
		if now := time.Now(); now.After(sent) {
			sent = now
		}
		if l.BytesPerSecond > 0 {
			sent = sent.Add(time.Duration(n) * time.Second / time.Duration(l.BytesPerSecond))
		}
		underWay <- chunk{data: buffer[:n], arrival: sent.Add(l.RoundTrip / 2)}
	}
}
