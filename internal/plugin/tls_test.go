package plugin

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/peer"

	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

func TestMutualTLSIsUsedOnlyIfItIsAskedFor(t *testing.T) {
	t.Parallel()
	for _, asked := range []bool{false, true} {
		host := loadTestPlugin(t, Config{MutualTLS: asked})
		if got := fmt.Sprint(must(cut(t.Context(), host, testRef(), "AKGKA"))); got != "[[2 4]]" {
			t.Errorf("the cuts are %s", got)
		}
		var server peer.Peer
		check(t, host.call(t.Context(), host.Plugins()[0], setup{}, func(ctx context.Context, conn grpc.ClientConnInterface) error {
			_, err := pluginv1.NewPluginClient(conn).Describe(ctx, &pluginv1.DescribeRequest{}, grpc.Peer(&server))
			return err
		}))
		if _, used := server.AuthInfo.(credentials.TLSInfo); used != asked {
			t.Errorf("TLS is asked for: %v, and used: %v", asked, used)
		}
	}
}

func TestAPluginWithoutMutualTLSIsRefusedByName(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("skipped: the plugin is a shell script")
	}
	path := filepath.Join(t.TempDir(), "plain")
	check(t, os.WriteFile(path, []byte("#!/bin/sh\nunset PLUGIN_CLIENT_CERT\nexec '"+testPlugin+"'\n"), 0o700))
	_, err := newTestHost(t, Config{MutualTLS: true}).Load(t.Context(), path)
	wantError(t, err, "does not offer the mutual TLS that --plugin-tls asks for")
}

func TestAManifestShowsOptionsAsTheyWereGiven(t *testing.T) {
	got := RecordedOptions(testRef("after", "K", "model", strings.Repeat("x", maxRecordedOption+1)))
	if len(got) != 2 || got["test.after"] != "K" || !strings.HasPrefix(got["test.model"], "4097 bytes with SHA-256 ") {
		t.Errorf("the options are %.100q", got)
	}
}
