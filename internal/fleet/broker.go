package fleet

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// brokerMemory caps the queue. Tickets are about 200 bytes, so it is never near.
	brokerMemory = 256 << 20
	startWait    = 10 * time.Second
)

// BrokerConfig describes a nats-server inside this process.
type BrokerConfig struct {
	Host   string // empty opens no port
	Port   int    // 0 picks a free one
	Access Access
	Store  string // JetStream's folder; empty makes one under TmpDir and removes it on Close
	TmpDir string
	Logger *slog.Logger // nil is silent
}

// Broker is a running nats-server.
type Broker struct {
	server  *server.Server
	login   nats.Option
	scratch string
	private bool
}

// StartBroker returns once the server takes connections.
func StartBroker(cfg BrokerConfig) (*Broker, error) {
	b := &Broker{private: cfg.Host == ""}
	if cfg.Store == "" {
		dir, err := os.MkdirTemp(cfg.TmpDir, "pepfleet-")
		if err != nil {
			return nil, fmt.Errorf("the broker needs a temporary folder; name one with --tmp-dir: %w", err)
		}
		b.scratch, cfg.Store = dir, dir
	}
	if cfg.Port == 0 {
		cfg.Port = server.RANDOM_PORT
	}
	options := &server.Options{
		Host:               cfg.Host,
		Port:               cfg.Port,
		DontListen:         b.private,
		JetStream:          true,
		JetStreamMaxMemory: brokerMemory,
		StoreDir:           cfg.Store,
		NoSigs:             true,
	}
	var err error
	b.login, err = cfg.Access.apply(options)
	if err == nil {
		b.server, err = server.NewServer(options)
	}
	if err == nil {
		err = start(b.server, cfg.Logger)
	}
	if err != nil {
		b.Close()
		return nil, fmt.Errorf("start the broker: %w", err)
	}
	return b, nil
}

func start(srv *server.Server, logger *slog.Logger) error {
	log := &brokerLog{logger: logger}
	if logger == nil {
		log.logger = slog.New(slog.DiscardHandler)
	}
	srv.SetLogger(log, false, false)
	srv.Start()
	if err := log.fatal(); err != nil {
		return err
	}
	if !srv.ReadyForConnections(startWait) {
		return errors.New("it did not become ready")
	}
	return nil
}

// URL is where other processes reach a broker that listens.
func (b *Broker) URL() string { return b.server.ClientURL() }

// Ready says why the broker cannot serve a fleet, if it cannot.
func (b *Broker) Ready() error {
	if health := b.server.Healthz(nil); health.Error != "" {
		return errors.New(health.Error)
	}
	return nil
}

// Connect opens a connection that needs no port.
func (b *Broker) Connect() (*nats.Conn, error) {
	conn, err := nats.Connect("", nats.InProcessServer(b.server), b.login, nats.NoReconnect(), nats.Timeout(startWait))
	if err != nil {
		return nil, fmt.Errorf("connect to the embedded broker: %w", err)
	}
	return conn, nil
}

// Close stops the server and removes its temporary folder.
func (b *Broker) Close() {
	if b.server != nil {
		if b.private {
			b.dropQueue()
		}
		b.server.Shutdown()
		b.server.WaitForShutdown()
	}
	if b.scratch != "" {
		_ = os.RemoveAll(b.scratch) // holds no data
	}
}

// dropQueue saves the 50 ms that Shutdown sleeps while any pull is waiting.
func (b *Broker) dropQueue() {
	conn, err := b.Connect()
	if err != nil {
		return
	}
	defer conn.Close()
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	if js, err := jetstream.New(conn); err == nil {
		_ = js.DeleteStream(ctx, streamName)
	}
}

// brokerLog keeps the server's first fatal error, which it reports in no other way.
type brokerLog struct {
	logger *slog.Logger
	mu     sync.Mutex
	err    error
}

func (l *brokerLog) fatal() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.err
}

func (l *brokerLog) Fatalf(format string, v ...any) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.err == nil {
		l.err = fmt.Errorf(format, v...)
	}
}

func (l *brokerLog) Errorf(format string, v ...any) { l.logger.Error(fmt.Sprintf(format, v...)) }
func (l *brokerLog) Warnf(format string, v ...any)  { l.logger.Warn(fmt.Sprintf(format, v...)) }
func (*brokerLog) Noticef(string, ...any)           {}
func (*brokerLog) Debugf(string, ...any)            {}
func (*brokerLog) Tracef(string, ...any)            {}
