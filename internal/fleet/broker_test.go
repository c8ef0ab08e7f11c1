package fleet

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func startBroker(t *testing.T, cfg BrokerConfig) *Broker {
	t.Helper()
	cfg.Store = t.TempDir()
	broker := must(StartBroker(cfg))
	t.Cleanup(broker.Close)
	return broker
}

func connect(t *testing.T, broker *Broker) *nats.Conn {
	t.Helper()
	conn := must(broker.Connect())
	t.Cleanup(conn.Close)
	return conn
}

func TestABrokerRemovesItsTemporaryFolder(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	broker := must(StartBroker(BrokerConfig{TmpDir: dir}))
	during := must(os.ReadDir(dir))
	broker.Close()
	if _, err := StartBroker(BrokerConfig{TmpDir: dir, Access: Access{NKeys: []string{"SUSEED"}}}); !errors.Is(err, ErrNotUserKey) {
		t.Errorf("a seed in place of a key gives %v", err)
	}
	if after := must(os.ReadDir(dir)); len(during) != 1 || len(after) != 0 {
		t.Errorf("the folder had %v, and is left with %v", during, after)
	}
	_, err := StartBroker(BrokerConfig{TmpDir: filepath.Join(dir, "absent")})
	if _, ok := errors.AsType[TmpDirError](err); !ok {
		t.Errorf("a missing folder gives %v", err)
	}
}

func TestOnlyTheRightCredentialsLogIn(t *testing.T) {
	t.Parallel()
	newKey := func() (public, seedFile string) {
		pair := must(nkeys.CreateUser())
		return must(pair.PublicKey()), testkit.WriteFile(t, "seed", string(must(pair.Seed())))
	}
	public, seed := newKey()
	_, otherSeed := newKey()
	for _, tc := range []struct {
		access       Access
		right, wrong Credentials
	}{
		{Access{Token: "right"}, Credentials{Token: "right"}, Credentials{Token: "wrong"}},
		{Access{User: "u", Password: "right"}, Credentials{User: "u", Password: "right"}, Credentials{User: "u", Password: "wrong"}},
		{Access{NKeys: []string{public}}, Credentials{NKey: seed}, Credentials{NKey: otherSeed}},
	} {
		broker := startBroker(t, BrokerConfig{Host: "127.0.0.1", Access: tc.access})
		connect(t, broker) // The broker's own process can always log in.
		must(Connect(t.Context(), Remote{URL: broker.URL(), Credentials: tc.right})).Close()
		_, err := Connect(t.Context(), Remote{URL: broker.URL(), Credentials: tc.wrong})
		if !errors.Is(err, nats.ErrAuthorization) || !tc.access.Authenticates() {
			t.Errorf("%+v gives %v", tc.wrong, err)
		}
	}
}

func TestHalfACredentialAuthenticatesNobody(t *testing.T) {
	for _, access := range []Access{{}, {User: "u"}, {Password: "p"}, {TLS: TLSFiles{CA: "ca"}}, {TLS: TLSFiles{Cert: "c", Key: "k"}}} {
		if access.Authenticates() {
			t.Errorf("%+v counts as authentication", access)
		}
	}
}

func TestErrorsOfAConnectionShowNoSecret(t *testing.T) {
	t.Parallel()
	url := startBroker(t, BrokerConfig{Host: "127.0.0.1"}).URL()
	address := strings.TrimPrefix(url, "nats://")
	mistaken := filepath.Join(t.TempDir(), "SECRET") // a secret where its file's path belongs
	for want, remote := range map[string]Remote{
		`the part before "@"`:   {URL: url + "/SECRET@" + address},
		"expected a URL":        {URL: "nats://user:SECRET word@" + address},
		"the NKey file":         {URL: url, Credentials: Credentials{NKey: mistaken}},
		"the TLS key file":      {URL: url, TLS: TLSFiles{Cert: "cert.pem", Key: mistaken}},
		"holds no user's seed":  {URL: url, Credentials: Credentials{Creds: testkit.WriteFile(t, "creds", "SECRET")}},
		"holds no certificate ": {URL: url, TLS: TLSFiles{CA: testkit.WriteFile(t, "ca", "SECRET")}},
	} {
		_, err := Connect(t.Context(), remote)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "SECRET") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestRedact(t *testing.T) {
	for urls, want := range map[string]string{
		"nats://a:4222":                       "nats://a:4222",
		"nats://user:p@ss,word@a":             "nats://a",
		"token@a":                             "a",
		"nats://u:p@a, tls://token@b,ws://c/": "nats://a, tls://b,ws://c/",
	} {
		if got := Redact(urls); got != want {
			t.Errorf("Redact(%q) = %q, want %q", urls, got, want)
		}
	}
}
