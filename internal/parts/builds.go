package parts

import (
	"bytes"
	"context"
	"fmt"

	"github.com/pepfleet/pepfleet/internal/lazyregexp"
	"github.com/pepfleet/pepfleet/internal/plugin"
)

// pluginBuild matches the checksum that follows a plugin's version in the parameters of a plan.
var pluginBuild = lazyregexp.New(`("version":"(?:[^"\\]|\\.)*"),"sha256":"[0-9a-f+]+"`)

// acceptUnrecordedBuilds lets a job go on in a folder that was begun before plans recorded the builds of their plugins.
// The ledger then keeps that folder's plan, since the names of its parts follow from it.
func (l *Ledger) acceptUnrecordedBuilds(ctx context.Context) {
	if !bytes.Contains(l.plan.Parameters, []byte(`"sha256":`)) {
		return
	}
	unrecorded := l.plan
	unrecorded.Parameters = pluginBuild().ReplaceAll(l.plan.Parameters, []byte("$1"))
	fingerprint := unrecorded.fingerprint()
	if fingerprint == l.Fingerprint {
		return
	}
	for _, name := range []string{l.Manifest, planName} {
		// A file that cannot be read is left to resume, which reports it.
		stored, err := readManifest(ctx, l.Store, name)
		if err == nil && stored.Fingerprint == fingerprint {
			l.plan = unrecorded
			l.Fingerprint = fingerprint
			plugin.Warn(ctx, fmt.Sprintf("%s does not record which builds of the plugins made its parts; "+
				"empty it unless they are those of this job", l.name))
			return
		}
	}
}
