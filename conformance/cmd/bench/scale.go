package main

import (
	"fmt"
	"os"
	"slices"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/db/dbtest"
)

func (b *bench) printScale(rows []row) {
	rows = slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return !r.scales })
	for _, size := range b.Rows {
		if size == 0 || len(rows) == 0 {
			continue
		}
		postgres, sqlite := b.scale(db.Postgres, size, rows), b.scale(db.SQLite, size, rows)
		printHead(english.Sprintf("With %d rows", size), "PostgreSQL", "SQLite")
		for i, r := range rows {
			printRow(r.name, postgres[i], sqlite[i])
		}
		printRow("Ready after, ms", postgres[len(rows)], sqlite[len(rows)])
	}
}

// scale returns a cell for each row, and then one for the start. A new installation and a
// large one take turns, because a shared machine drifts by more than they differ.
func (b *bench) scale(engine db.Engine, size int, rows []row) (cells []string) {
	small, large := b.startPostern(engine), b.startPostern(engine)
	defer small.remove()
	defer large.remove()
	large.grow(size)
	b.setUp(small, rows[0].path)
	b.setUp(large, rows[0].path)
	for _, r := range rows {
		medians := b.takeTurns(r.name, b.run(r.path, small), b.run(r.path, large))
		cells = append(cells, english.Sprintf("%.0f (%+.0f%%)", medians[1].rate, 100*(medians[1].rate/medians[0].rate-1)))
	}
	starts := b.timeStarts(small.process, large.process)
	return append(cells, fmt.Sprintf("%d (%+d)", starts[1].Milliseconds(), starts[1].Milliseconds()-starts[0].Milliseconds()))
}

// grow gives that many people a group, a session, a grant and both kinds of token.
func (p *postern) grow(rows int) {
	p.refresh()
	p.stop()
	d, err := db.Open(p.Ctx, p.database)
	p.Must(err)
	defer d.Close()
	if d.Engine() == db.SQLite { // Only for this connection, to be done sooner.
		_, err = d.Exec(p.Ctx, `PRAGMA cache_size = -500000`)
		p.Must(err)
	}
	p.Must(dbtest.Grow(p.Ctx, d, rows, "identities", "memberships", "sessions", "grants", "access_tokens", "refresh_tokens"))
	p.Must(dbtest.Settle(p.Ctx, p.database))
	p.Must(p.cluster.Exec(`CHECKPOINT`))
}

// remove keeps an installation's vacuuming out of later runs, and frees its disk.
func (p *postern) remove() {
	p.stop()
	p.Must(os.RemoveAll(p.data))
	p.Must(p.cluster.Exec(`DROP DATABASE IF EXISTS ` + p.name + ` WITH (FORCE)`))
}
