package resilience

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/db/dbtest"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// limit lowers one of a process's resource limits, until lift is called.
func limit(t *testing.T, p *servertest.Process, resource int, to uint64) (lift func()) {
	t.Helper()
	var before unix.Rlimit
	require.NoError(t, unix.Prlimit(p.PID(), resource, nil, &before))
	require.NoError(t, unix.Prlimit(p.PID(), resource, &unix.Rlimit{Cur: to, Max: before.Max}, nil))
	return func() { require.NoError(t, unix.Prlimit(p.PID(), resource, &before, nil)) }
}

// A limit on the size of files stands in for the disk, and cuts a write short just as that does.
func TestOnAFullDiskWritesAreRefusedReadsGoOnAndNothingIsLost(t *testing.T) {
	t.Parallel()
	source := dbtest.Migrated(t, db.SQLite)
	p := servertest.StartProcess(t, servertest.InstallationOn(t, source))
	subscriber, browser := p.Subscribe("postern", "identity.*"), p.SignedIn(servertest.AdminPerson())

	lift := limit(t, p, unix.RLIMIT_FSIZE, 2<<20+1000)
	acknowledged := []string{"admin"}
	for refused := 0; refused < 20; {
		require.Less(t, len(acknowledged), 5000, "the disk never filled")
		id := probe.Unique("filler")
		if reply := addPerson(p.Probe, id); reply.Status == 200 {
			acknowledged = append(acknowledged, id)
		} else {
			reply.Is(503)
			refused++
		}
	}
	require.Greater(t, len(acknowledged), 1)
	limit(t, p, unix.RLIMIT_FSIZE, 1) // A smaller write than those might still have fitted.
	p.NewBrowser().LogIn(servertest.AdminPerson()).Is(503)
	browser.Session().Is(200)
	p.Client("admin", new(servertest.AdminSecret)).Introspect("unknown")
	// A replica that still answers reads is of more use in service than out of it.
	p.Send("GET", "/readyz").Is(200)

	lift()
	recovers(p.Probe, subscriber)
	p.Kill()
	assert.ElementsMatch(t, acknowledged, selectFrom[string](t, source, `SELECT id FROM identities WHERE id NOT LIKE 'after-%'`))
	assert.Equal(t, []string{"ok"}, selectFrom[string](t, source, `PRAGMA integrity_check`))
}
