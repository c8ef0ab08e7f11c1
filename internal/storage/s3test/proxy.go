package s3test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"slices"
	"testing"
)

// Fault sees each request before the server does, and may change it. It returns the status with which to refuse it, or 0.
type Fault func(*http.Request) (status int)

// Behind returns the same server as it is seen through a proxy that injects a fault.
func (s Server) Behind(t *testing.T, fault Fault) Server {
	t.Helper()
	target, err := url.Parse(s.URL)
	if err != nil {
		t.Fatal(err)
	}
	forward := httputil.NewSingleHostReverseProxy(target) // It keeps the Host header, which is signed.
	forward.ErrorHandler = func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) }
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		status := fault(r)
		if status == 0 {
			forward.ServeHTTP(w, r)
			return
		}
		w.WriteHeader(status)
		_, _ = fmt.Fprintf(w, "<Error><Code>Injected</Code><Message>%s</Message></Error>", http.StatusText(status))
	}))
	t.Cleanup(proxy.Close)
	s.URL = proxy.URL
	s.Env = slices.Concat([]string{"AWS_ENDPOINT_URL_S3=" + s.URL}, s.Env[1:])
	return s
}

// Offline returns variables that lead every HTTP request for another machine to a trap, which fails the test.
func Offline(t *testing.T) []string {
	t.Helper()
	trap := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		t.Errorf("a request was meant for %s", r.Host)
		w.WriteHeader(http.StatusForbidden)
	}))
	t.Cleanup(trap.Close)
	return []string{"HTTP_PROXY=" + trap.URL, "HTTPS_PROXY=" + trap.URL, "NO_PROXY=", "no_proxy="}
}
