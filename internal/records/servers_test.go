package records

import (
	"errors"
	"testing"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/summary"
	"github.com/pepfleet/pepfleet/internal/testkit/natstest"
)

// operatorsStore opens the store on a nats-server with an operator's configuration, in which STORE stands for a folder.
func operatorsStore(t *testing.T, config, domain string) *Store {
	t.Parallel()
	running := natstest.Start(t, config)
	return connect(t, running.ClientURL(), domain)
}

func limitedAccount(limits string) string {
	return "jetstream {store_dir: STORE}\nno_auth_user: ann\n" +
		"accounts {lab: {users: [{user: ann, password: ann}], jetstream: {" + limits + "}}}"
}

func TestRecordsWorkInADomainAndWithoutADisk(t *testing.T) {
	for name, tc := range map[string]struct{ config, domain string }{
		"domain":  {"jetstream {store_dir: STORE, domain: hub}", "hub"},
		"no disk": {limitedAccount("max_mem: 32M, max_file: 0"), ""},
	} {
		t.Run(name, func(t *testing.T) {
			store := operatorsStore(t, tc.config, tc.domain)
			job := mustPut(t, store, New("ann", "x", "digest"))
			awaitRecord(t, store, job.ID, anyRecord)
			if jobs, err := store.List(t.Context()); len(jobs) != 1 || err != nil {
				t.Errorf("got %+v, %v", jobs, err)
			}
		})
	}
}

func TestAnAccountsOnlyStreamIsLeftToTheWorkQueue(t *testing.T) {
	store := operatorsStore(t, limitedAccount("max_streams: 1"), "")
	warnings := make(chan error, 1)
	keeper := store.Keep(New("ann", "x", "digest").StartedHere(), func(err error) { t.Error(err) }, func(err error) { warnings <- err })
	if err := <-warnings; !errors.Is(err, ErrNoRoom) {
		t.Errorf("the warning is %v", err)
	}
	if err := keeper.Finish(t.Context(), summary.Summary{Outcome: summary.Succeeded}); !errors.Is(err, ErrNoRoom) {
		t.Errorf("Finish gives %v", err)
	}
	if err := fleet.OpenStream(t.Context(), store.conn, ""); err != nil {
		t.Error(err)
	}
}
