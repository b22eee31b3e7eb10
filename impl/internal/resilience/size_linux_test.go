package resilience

import (
	"fmt"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/db/dbtest"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// There are more events, because their lists count up to 10,000.
const manyPeople, manyEvents = 10_000, 40_000

func TestNoStartCleanUpOrListReadsAWholeTable(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, engine db.Engine) {
		l := newLarge(t, engine)
		// On SQLite, the first page of each table and index counts too.
		const few = manyPeople * 3 / 4
		assert.Less(t, confirmed(few, l.rowsOfACleanUp), few, "a start and a clean-up")
		attempts, backlog := events+"/subscription/"+l.subscription+"/delivery?", events+"/subscription/"+l.subscription+"/backlog"
		for _, c := range []struct {
			most  int
			paths []string
		}{
			{few, []string{"/admin/identities", "/admin/identities?q=0-copy", "/admin/identity?id=admin", "/account"}},
			{few, []string{"/admin", "/admin/groups", "/admin/group?id=admins", "/admin/clients", "/admin/subscriptions", "/metrics"}},
			{few, []string{"/admin/audit", "/admin/audit?q=login.*", events + "/event?namespaces=*&type=login.*", events + "/event?namespaces=shop&type=none*"}},
			{manyEvents / 2, []string{events + "/event?namespaces=shop&type=order.*"}},
			{manyEvents / 2, []string{events + "/event?namespaces=*"}},
			{manyEvents / 2, []string{events + "/event?namespaces=shop,postern"}},
			{manyEvents / 2, []string{events + "/subscription/" + l.subscription + "/delivery"}},
			{few, []string{attempts + "_succeeded=false", attempts + "_status=429", attempts + "_eventId=none", attempts + "_until=2020-01-01T00:00:00Z"}},
			{manyEvents, []string{attempts + "_succeeded=true"}}, // It counts whole rows, not index entries.
			{few, []string{backlog, backlog + "/count", "/admin/backlog?id=" + l.subscription}},
		} {
			visit := func() {
				admin := l.SignedIn(servertest.AdminPerson())
				for _, path := range c.paths {
					admin.Send("GET", path, l.Admin()).Is(200)
				}
			}
			assert.Less(t, confirmed(c.most, func() int { return l.rowsRead(visit) }), c.most, c.paths)
		}
		everyone := func() { l.Send("GET", "/authn/user", l.Admin()).Is(200) }
		assert.Greater(t, l.rowsRead(everyone), manyPeople, "the one list that has no pages must show in the count")
	})
}

// confirmed measures again if a count reaches its bound. On SQLite it is of all that the process
// reads, which now and then is a few hundred kilobytes more. A scan shows every time.
func confirmed(bound int, measure func() int) int {
	if count := measure(); count < bound {
		return count
	}
	return measure()
}

// large is an installation that has long been used. Its server is not running.
type large struct {
	*servertest.Process
	db           *db.DB
	subscription string
	// overhead is the rows that a start and a clean-up took before it grew.
	overhead int
}

func newLarge(t *testing.T, engine db.Engine) large {
	source := dbtest.Migrated(t, engine)
	counted := source
	if engine == db.Postgres {
		counted.URL += "&application_name=counted"
	}
	p := servertest.StartProcess(t, servertest.InstallationOn(t, counted))
	p.NewWebClient().SignIn(p.NewPerson())
	subscriber := p.Subscribe("shop", "*")
	p.Publish("shop", "order.paid", `{}`)
	subscriber.Attempts(1)
	p.Terminate()

	d, err := db.Open(p.Ctx, source)
	p.Must(err)
	t.Cleanup(func() { _ = d.Close() })
	l := large{Process: p, db: d, subscription: subscriber.ID}
	l.overhead = l.rowsOfACleanUp()

	growing, err := db.Open(p.Ctx, counted)
	p.Must(err)
	_, err = growing.Exec(p.Ctx, `DELETE FROM events WHERE namespace <> 'shop'`) // The copies must be of the delivered one.
	p.Must(err)
	p.Must(dbtest.Grow(p.Ctx, growing, manyPeople, "identities", "memberships", "sessions", "grants", "access_tokens", "refresh_tokens"))
	p.Must(dbtest.Grow(p.Ctx, growing, manyEvents, "events", "deliveries", "attempts"))
	p.Must(growing.Close())
	p.Must(dbtest.Settle(p.Ctx, counted))
	return l
}

func (l large) rowsOfACleanUp() int {
	_, err := l.db.Exec(l.Ctx, `INSERT INTO hourly_counts (hour, kind, total, expires_at) VALUES (0, 'expired', 1, 1)`)
	l.Must(err)
	return l.rowsRead(func() {
		l.Eventually("the clean-up", func() (swept bool) {
			l.Must(l.db.Get(l.Ctx, &swept, `SELECT NOT EXISTS (SELECT 1 FROM hourly_counts WHERE hour = 0)`))
			return swept
		})
	})
}

// rowsRead starts the server, does something, and says how many rows the database read for both.
func (l large) rowsRead(do func()) int {
	if l.db.Engine() == db.Postgres {
		before := l.postgresRows()
		l.Start()
		do()
		l.Terminate()
		return l.postgresRows() - before - l.overhead
	}
	_, err := l.db.Exec(l.Ctx, `PRAGMA wal_checkpoint(TRUNCATE)`) // One by the server would count as reading.
	l.Must(err)
	l.Start()
	defer l.Terminate()
	do()
	// SQLite counts no rows, but a new process must read each page that it uses.
	const bytesInARow = 50 // of an index
	counts, err := os.ReadFile(fmt.Sprintf("/proc/%d/io", l.PID()))
	l.Must(err)
	var bytes int
	_, err = fmt.Sscanf(string(counts), "rchar: %d", &bytes)
	l.Must(err)
	return bytes/bytesInARow - l.overhead
}

func (l large) postgresRows() (rows int) {
	l.Eventually("the server's connections to end, and so report", func() (ended bool) {
		l.Must(l.db.Get(l.Ctx, &ended, `
			SELECT NOT EXISTS (SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'counted')`))
		return ended
	})
	l.Must(l.db.Get(l.Ctx, &rows, `
		SELECT (SELECT SUM(seq_tup_read) FROM pg_stat_user_tables) + (SELECT SUM(idx_tup_read) FROM pg_stat_user_indexes)`))
	return rows
}
