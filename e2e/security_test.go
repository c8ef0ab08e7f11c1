//go:build unix

package e2e

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"
)

// certify writes NAME.pem and NAME.key for 127.0.0.1, signed by a new authority in NAME-ca.pem.
func (u *user) certify(name string) {
	var (
		issuer    *x509.Certificate
		issuerKey *ecdsa.PrivateKey
	)
	for _, file := range []string{name + "-ca", name} {
		key, _ := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
		subject := &x509.Certificate{
			Subject: pkix.Name{CommonName: file}, NotAfter: time.Now().Add(time.Hour),
			IsCA: issuer == nil, BasicConstraintsValid: true, IPAddresses: []net.IP{{127, 0, 0, 1}},
		}
		if issuer == nil {
			issuer, issuerKey = subject, key
		}
		certificate, err := x509.CreateCertificate(rand.Reader, subject, issuer, key.Public(), issuerKey)
		if err != nil {
			u.Fatal(err)
		}
		private, _ := x509.MarshalPKCS8PrivateKey(key)
		u.write(file+".pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})))
		u.write(file+".key", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private})))
	}
}

type keyPair struct {
	nkeys.KeyPair
	public, seed string
}

func newKeyPair(kind nkeys.PrefixByte) keyPair {
	pair, _ := nkeys.CreatePair(kind)
	public, _ := pair.PublicKey()
	seed, _ := pair.Seed()
	return keyPair{pair, public, string(seed)}
}

// admits runs a job on a remote worker, both with these flags.
func (u *user) admits(flags string) {
	u.Helper()
	u.worker(flags)
	if got := u.output("digest -s AKGR --count --worker-wait 0 --nats " + flags); got != "2\n" {
		u.Errorf("%s: got %q", flags, got)
	}
}

func TestServeTakesEachKindOfCredential(t *testing.T) {
	t.Parallel()
	const (
		other     = "it wants other credentials"
		encrypted = " --tls-cert broker.pem --tls-key broker.key"
		trusting  = "--tls-ca broker-ca.pem"
	)
	mine, stranger := newKeyPair(nkeys.PrefixByteUser), newKeyPair(nkeys.PrefixByteUser)
	for name, tc := range map[string]struct {
		serve, right string
		wrong        record
	}{
		"token": {"--token secret", "--token secret", record{"": other, "--token secret2": other, trusting: "it does not offer TLS"}},
		"password": {"--user ann --password secret", "--user ann --password secret", record{
			"": other, "--user ann --password secret2": other, "--user bob --password secret": other,
		}},
		"nkey": {"--client-nkey " + mine.public, "--nkey mine.nk", record{
			"": other, "--nkey stranger.nk": other, "--nkey broker.pem": "holds no user's seed",
		}},
		"TLS": {"--token secret" + encrypted, "--token secret " + trusting, record{
			trusting: other, "--token secret": "--tls-ca",
			"--tls-ca client-ca.pem": "unknown authority", "--tls-ca mine.nk": "holds no certificate",
		}},
		"mutual TLS": {"--client-ca client-ca.pem" + encrypted, trusting + " --tls-cert client.pem --tls-key client.key", record{
			trusting: "client certificate", trusting + encrypted: "client certificate",
			trusting + " --tls-cert client.pem --tls-key broker.key": "does not match",
		}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			u := newUser(t)
			u.certify("broker")
			u.certify("client")
			u.write("mine.nk", mine.seed+"\r\n")
			u.write("stranger.nk", stranger.seed)
			_, url := u.serve(":0 --metrics :0 " + tc.serve) // for its metrics, it is its own client
			u.admits(url + " " + tc.right)
			for flags, message := range tc.wrong {
				u.refuses("worker --nats "+url+" "+flags, message)
			}
		})
	}
}

func TestACredentialsFileOpensAnOperatorsBroker(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	sign := func(claims jwt.Claims, issuer keyPair) string {
		token, err := claims.Encode(issuer)
		if err != nil {
			t.Fatal(err)
		}
		return token
	}
	operator, system, lab := newKeyPair(nkeys.PrefixByteOperator), newKeyPair(nkeys.PrefixByteAccount), newKeyPair(nkeys.PrefixByteAccount)
	labClaims := jwt.NewAccountClaims(lab.public)
	labClaims.Limits.JetStreamLimits = jwt.JetStreamLimits{MemoryStorage: -1, DiskStorage: -1, Streams: -1, Consumer: -1}
	accounts := new(server.MemAccResolver)
	_ = accounts.Store(system.public, sign(jwt.NewAccountClaims(system.public), operator))
	_ = accounts.Store(lab.public, sign(labClaims, operator))
	trusted, _ := jwt.DecodeOperatorClaims(sign(jwt.NewOperatorClaims(operator.public), operator))
	for file, account := range map[string]keyPair{"lab.creds": lab, "stranger.creds": newKeyPair(nkeys.PrefixByteAccount)} {
		member := newKeyPair(nkeys.PrefixByteUser)
		claims := jwt.NewUserClaims(member.public)
		// The permissions that docs/how-to/security.md gives.
		claims.Pub.Allow.Add("pepfleet.>", "$JS.API.>", "$JS.ACK.>", "_INBOX.>")
		claims.Sub.Allow.Add("pepfleet.>", "_INBOX.>")
		creds, _ := jwt.FormatUserConfig(sign(claims, account), []byte(member.seed))
		u.write(file, string(creds))
	}
	broker, err := server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir(), NoSigs: true, AuthTimeout: 30,
		TrustedOperators: []*jwt.OperatorClaims{trusted}, SystemAccount: system.public, AccountResolver: accounts,
	})
	if err != nil {
		t.Fatal(err)
	}
	defer broker.Shutdown()
	broker.Start()
	if !broker.ReadyForConnections(time.Minute) {
		t.Fatal("the broker did not start")
	}
	u.admits(broker.ClientURL() + " --creds lab.creds")
	u.refuses("worker --creds stranger.creds --nats "+broker.ClientURL(), "it wants other credentials")
	u.refuses("worker --nats "+broker.ClientURL(), "it wants other credentials")
}

func TestABrokerDoesNotLogWhatItRefuses(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	for _, flags := range []string{"--token secret", "--user ann --password secret"} {
		address := u.vacantAddress()
		_, await := u.start("serve --listen " + address + " " + flags)
		u.refuses("worker --nats "+address+" "+flags+"2", "Authorization")
		if rest, ok := await("level=ERROR"); !ok || strings.Contains(rest, "secret") {
			t.Errorf("it logs %q", rest)
		}
	}
}

// refuses fails on any output that has the word "secret".
func TestMistakesAreExplainedWithoutSecrets(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.certify("broker")
	_, url := u.serve(":0 --user ann --password secret")
	address := strings.TrimPrefix(url, "nats://")
	u.pepfleet("worker --idle-exit 1ms --nats nats://ann:secret@" + address)
	for line, message := range (record{
		"worker --nats nats://ann:secret2@" + address + ",nats://secret@" + address:   "at " + url + "," + url + ":",
		"worker --log-format json --nats ann:secret2@" + address:                      `"level":"ERROR"`,
		"worker --nats nats://ann:secret,secret@" + address:                           "percent-encode",
		"worker --nats nats://secret/secret@" + address:                               "percent-encode",
		"worker --nats nats://ann:secret%zz@" + address:                               "expected a URL",
		"digest -s AK --worker-wait 1s --nats nats://ann:secret@" + address:           "pepfleet worker --nats " + url,
		"digest -s AK --parts p --worker-wait 1s --nats nats://ann:secret@" + address: url + " --storage /",
		"worker nats://ann:secret@" + address:                                         "unknown command",
		"worker --nkey SUAsecret --nats " + url:                                       "cannot read the file of --nkey",
		"worker --creds secret --nats " + url:                                         "cannot read the file of --creds",
		"worker --tls-cert broker.pem --tls-key secret --nats " + url:                 "cannot read the file of --tls-key",
		"worker --password secret --nats " + url:                                      "--password needs --user",
		"worker --token secret --user ann --password secret --nats " + url:            "give only one of --token and --user",
		"worker --storage absent --nats " + url:                                       "absent: no such file",
		"worker --storage= --nats " + url:                                             "--storage needs a folder",
		"serve --listen :0 --client-nkey SUAsecret":                                   "takes a user's public key",
		"serve --listen :0 --client-ca broker-ca.pem":                                 "--client-ca needs --tls-cert",
		"serve --listen 0.0.0.0:0":                                                    "needs authentication",
		"serve --listen 0.0.0.0:0 --user ann":                                         "--user needs --password",
		"serve --listen 0.0.0.0:0 --tls-cert broker.pem --tls-key broker.key":         "needs authentication",
	}) {
		u.refuses(line, message)
	}
	u.env = []string{"PEPFLEET_PASSWORD=secret", "PEPFLEET_TOKEN=secret", "PEPFLEET_NATS=nats://secret@" + address}
	if help := u.output("worker --help") + u.output("digest --help"); strings.Contains(help, "secret") {
		t.Error(help)
	}
}

func TestSecretsReachNoPluginLogOrResult(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	exampleRuns().Save(t, u.dir)
	u.write("spy", "#!/bin/sh\nenv >>seen\nexec "+u.faulty()+"\n")
	_, url := u.serve(":0 --user ann --password hunter2")
	collector := u.refusingCollector()
	u.env = []string{
		"PEPFLEET_USER=ann", "PEPFLEET_PASSWORD=hunter2", "PEPFLEET_NATS=" + strings.Replace(url, "://", "://ann:hunter2@", 1),
		"AWS_SECRET_ACCESS_KEY=hunter2", "OTEL_EXPORTER_OTLP_HEADERS=authorization=Bearer%20hunter2,broken=%zzhunter2",
		"OTEL_EXPORTER_OTLP_ENDPOINT=" + collector,
		"OTEL_EXPORTER_OTLP_TRACES_ENDPOINT=" + strings.Replace(collector, "://", "://ann:hunter2@", 1),
	}
	u.run("sh", "-c", "pepfleet "+transfer+" -o out --workers 1 -e faulty --plugin spy --log-level debug 2>log")
	u.worker(url + " --storage .")
	u.run("sh", "-c", "pepfleet digest -s AKGR --parts parts --worker-wait 0 "+
		"--log-level debug 2>>log && pepfleet status >>log && pepfleet status --json >>log")
	u.run("grep", "-x", "OTEL_EXPORTER_OTLP_ENDPOINT="+collector, "seen")
	u.run("grep", "traces are being lost", "log")
	if found, _ := u.command("grep", "-r", "hunter2", ".").CombinedOutput(); len(found) > 0 {
		t.Errorf("%s", found)
	}
}
