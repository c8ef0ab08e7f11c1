package fleet

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
)

// Credentials say who a client is.
type Credentials struct {
	Token          string
	User, Password string
	NKey           string // path of a seed
	Creds          string // path of a user's JWT and seed
}

// TLSFiles are paths of PEM files. CA is the authority that must have signed the other side's certificate.
type TLSFiles struct{ CA, Cert, Key string }

// authOptions returns the options for logging in and for TLS. It reads every
// file at once, so that a bad one is not mistaken for the broker's refusal.
func (r Remote) authOptions() ([]nats.Option, error) {
	options := []nats.Option{nats.Token(r.Token), nats.UserInfo(r.User, r.Password)}
	if r.Creds != "" {
		if err := checkSeed("--creds", r.Creds); err != nil {
			return nil, err
		}
		options = append(options, nats.UserCredentials(r.Creds))
	}
	if r.NKey != "" {
		if err := checkSeed("--nkey", r.NKey); err != nil {
			return nil, err
		}
		option, err := nats.NkeyOptionFromSeed(r.NKey)
		if err != nil {
			return nil, fmt.Errorf("--nkey: %w", err)
		}
		options = append(options, option)
	}
	if _, _, err := r.TLS.load(); err != nil {
		return nil, err
	}
	// These read their files on each reconnection, so certificates can be renewed.
	if r.TLS.CA != "" {
		options = append(options, nats.RootCAs(r.TLS.CA))
	}
	if r.TLS.Cert != "" {
		options = append(options, nats.ClientCert(r.TLS.Cert, r.TLS.Key))
	}
	return options, nil
}

func checkSeed(flag, path string) error {
	data, err := readSecret(flag, path)
	if err != nil {
		return err
	}
	if _, err := nkeys.ParseDecoratedUserNKey(data); err != nil {
		return fmt.Errorf("%s: %s holds no user's seed, which begins with SU", flag, path)
	}
	return nil
}

// readSecret leaves the path out of its error: it may be the secret itself, given by mistake.
func readSecret(flag, path string) ([]byte, error) {
	data, err := os.ReadFile(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("cannot read the file of %s: %w", flag, pathErr.Err)
	}
	return data, err
}

// load reads the files. Each result is nil if its files are not named.
func (f TLSFiles) load() (authorities *x509.CertPool, own []tls.Certificate, err error) {
	if f.CA != "" {
		pem, err := os.ReadFile(f.CA)
		if err != nil {
			return nil, nil, fmt.Errorf("cannot read the certificate authority: %w", err)
		}
		authorities = x509.NewCertPool()
		if !authorities.AppendCertsFromPEM(pem) {
			return nil, nil, fmt.Errorf("%s holds no certificate in PEM format", f.CA)
		}
	}
	if f.Cert == "" {
		return authorities, nil, nil
	}
	key, err := readSecret("--tls-key", f.Key)
	if err != nil {
		return nil, nil, err
	}
	pem, err := os.ReadFile(f.Cert)
	if err != nil {
		return nil, nil, fmt.Errorf("cannot read the certificate: %w", err)
	}
	pair, err := tls.X509KeyPair(pem, key)
	if err != nil {
		return nil, nil, fmt.Errorf("%s and %s: %w", f.Cert, f.Key, err)
	}
	return authorities, []tls.Certificate{pair}, nil
}
