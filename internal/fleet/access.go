package fleet

import (
	"crypto/tls"
	"errors"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
)

// ErrNotUserKey refuses one of Access.NKeys.
var ErrNotUserKey = errors.New("an NKey is not a user's public key")

// Access says who may use a broker. Give at most one of a token, a user and
// keys. TLS.CA asks for a client certificate, alone or as well.
type Access struct {
	Token          string
	User, Password string
	NKeys          []string // the public keys of users
	TLS            TLSFiles
}

// Authenticates reports whether the broker refuses a client without credentials.
func (a Access) Authenticates() bool {
	return a.Token != "" ||
		(a.User != "" && a.Password != "") ||
		len(a.NKeys) > 0 ||
		(a.TLS.CA != "" && a.TLS.Cert != "")
}

// apply sets the server's options for TLS and authentication. It returns how the broker's own process logs in.
func (a Access) apply(options *server.Options) (login nats.Option, err error) {
	authorities, own, err := a.TLS.load()
	if err != nil {
		return nil, err
	}
	if own != nil {
		options.TLSConfig = &tls.Config{Certificates: own, MinVersion: tls.VersionTLS12}
		if authorities != nil {
			options.TLSVerify = true
			options.TLSConfig.ClientCAs = authorities
			options.TLSConfig.ClientAuth = tls.RequireAndVerifyClientCert
		}
	}
	switch {
	case len(a.NKeys) > 0:
		return a.allowKeys(options)
	case a.User != "":
		options.Username, options.Password = a.User, a.Password
		return nats.UserInfo(a.User, a.Password), nil
	default:
		options.Authorization = a.Token
		return nats.Token(a.Token), nil
	}
}

// allowKeys admits the users' keys, and a new key for the broker's own process, which never leaves that process.
func (a Access) allowKeys(options *server.Options) (login nats.Option, err error) {
	pair, err := nkeys.CreateUser()
	if err != nil {
		return nil, err
	}
	own, err := pair.PublicKey()
	if err != nil {
		return nil, err
	}
	for _, key := range append([]string{own}, a.NKeys...) {
		if !nkeys.IsValidPublicUserKey(key) { // The error does not quote it, since it may be a secret seed.
			return nil, ErrNotUserKey
		}
		options.Nkeys = append(options.Nkeys, &server.NkeyUser{Nkey: key})
	}
	return nats.Nkey(own, pair.Sign), nil
}
