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

// SecretFile names a setting that is the path of a file with a secret.
type SecretFile string

// The files that hold secrets.
const (
	CredsFile  SecretFile = "the credentials file"
	NKeyFile   SecretFile = "the NKey file"
	TLSKeyFile SecretFile = "the TLS key file"
)

// SecretFileError says that such a file cannot be used.
type SecretFileError struct {
	File SecretFile
	// Unreadable says that it could not be read at all. Otherwise its content is wrong.
	Unreadable bool
	Err        error
}

func (e *SecretFileError) Error() string { return fmt.Sprintf("%s: %v", e.File, e.Err) }

// authOptions returns the options for logging in and for TLS. It reads every
// file at once, so that a bad one is not mistaken for the broker's refusal.
func (r Remote) authOptions() ([]nats.Option, error) {
	options := []nats.Option{nats.Token(r.Token), nats.UserInfo(r.User, r.Password)}
	if r.Creds != "" {
		if err := checkSeed(CredsFile, r.Creds); err != nil {
			return nil, err
		}
		options = append(options, nats.UserCredentials(r.Creds))
	}
	if r.NKey != "" {
		if err := checkSeed(NKeyFile, r.NKey); err != nil {
			return nil, err
		}
		option, err := nats.NkeyOptionFromSeed(r.NKey)
		if err != nil {
			return nil, &SecretFileError{File: NKeyFile, Err: err}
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

// checkSeed finds a file that holds no user's NKey seed.
func checkSeed(file SecretFile, path string) error {
	data, err := readSecret(file, path)
	if err != nil {
		return err
	}
	if _, err := nkeys.ParseDecoratedUserNKey(data); err != nil {
		return &SecretFileError{File: file, Err: fmt.Errorf("%s holds no user's seed, which begins with SU", path)}
	}
	return nil
}

// readSecret leaves the path out of its error: it may be the secret itself, given by mistake.
func readSecret(file SecretFile, path string) ([]byte, error) {
	data, err := os.ReadFile(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, &SecretFileError{File: file, Unreadable: true, Err: pathErr.Err}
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
	key, err := readSecret(TLSKeyFile, f.Key)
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
