package fleet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync/atomic"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// brokerMemory caps the queue. A ticket takes about 200 bytes, so the cap is never reached.
const brokerMemory = 256 << 20

// BrokerConfig describes a nats-server inside this process.
type BrokerConfig struct {
	Host   string // empty opens no port
	Port   int    // 0 picks a free one
	Access Access
	Store  string // JetStream's folder; empty makes one under TmpDir and removes it on Close
	TmpDir string
	Logger *slog.Logger // nil is silent
}

// TmpDirError says that a broker could not make its folder under BrokerConfig.TmpDir.
type TmpDirError struct{ error }

// Broker is a running nats-server.
type Broker struct {
	server  *server.Server
	login   nats.Option
	tmpDir  string // empty unless the broker made its own folder
	private bool   // it opens no port
}

// StartBroker returns once the server takes connections.
func StartBroker(cfg BrokerConfig) (_ *Broker, err error) {
	b := &Broker{private: cfg.Host == ""}
	if cfg.Store == "" {
		b.tmpDir, err = os.MkdirTemp(cfg.TmpDir, "pepfleet-")
		if err != nil {
			return nil, TmpDirError{err}
		}
	}
	if err := b.start(cfg); err != nil {
		b.Close()
		return nil, err
	}
	return b, nil
}

func (b *Broker) start(cfg BrokerConfig) (err error) {
	options := &server.Options{
		Host:               cfg.Host,
		Port:               cmp.Or(cfg.Port, server.RANDOM_PORT),
		DontListen:         b.private,
		JetStream:          true,
		JetStreamMaxMemory: brokerMemory,
		StoreDir:           cmp.Or(cfg.Store, b.tmpDir),
		AuthTimeout:        handshakeTimeout.Seconds(),
		TLSTimeout:         handshakeTimeout.Seconds(),
		NoSigs:             true,
	}
	if b.login, err = cfg.Access.apply(options); err != nil {
		return err
	}
	if b.server, err = server.NewServer(options); err != nil {
		return err
	}
	log := &brokerLog{logger: cmp.Or(cfg.Logger, slog.New(slog.DiscardHandler))}
	b.server.SetLogger(log, false, false)
	b.server.Start()
	if fatal := log.fatal.Load(); fatal != nil {
		return *fatal
	}
	if !b.server.ReadyForConnections(brokerStartTimeout) {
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
	conn, err := nats.Connect("", nats.InProcessServer(b.server), b.login, nats.NoReconnect(), nats.Timeout(brokerStartTimeout))
	if err != nil {
		return nil, fmt.Errorf("connect to the embedded broker: %w", err)
	}
	return conn, nil
}

// Close stops the server and removes its temporary folder.
func (b *Broker) Close() {
	if b.server != nil {
		if b.private {
			b.deleteStream()
		}
		b.server.Shutdown()
		b.server.WaitForShutdown()
	}
	_ = os.RemoveAll(b.tmpDir) // No result depends on what it holds. An empty path removes nothing.
}

// deleteStream ends the pulls that are waiting. While there is one, the server's Shutdown sleeps for 50 ms.
func (b *Broker) deleteStream() {
	conn, err := b.Connect()
	if err != nil {
		return
	}
	defer conn.Close()
	if js, err := jetstream.New(conn, jetstream.WithDefaultTimeout(deleteStreamTimeout)); err == nil {
		_ = js.DeleteStream(context.Background(), streamName)
	}
}

// brokerLog passes on the server's warnings and errors. It keeps the first
// fatal error, which the server reports in no other way.
type brokerLog struct {
	logger *slog.Logger
	fatal  atomic.Pointer[error]
}

func (l *brokerLog) Fatalf(format string, v ...any) {
	l.fatal.CompareAndSwap(nil, new(fmt.Errorf(format, v...)))
}

func (l *brokerLog) Errorf(format string, v ...any) { l.logger.Error(fmt.Sprintf(format, v...)) }
func (l *brokerLog) Warnf(format string, v ...any)  { l.logger.Warn(fmt.Sprintf(format, v...)) }
func (*brokerLog) Noticef(string, ...any)           {}
func (*brokerLog) Debugf(string, ...any)            {}
func (*brokerLog) Tracef(string, ...any)            {}
