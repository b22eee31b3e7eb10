package db

import (
	"context"
	"slices"
	"sync"
)

// maxGroup keeps the prepared statements few: there is one for each size.
const maxGroup = 16

// InsertGrouped adds a row, and returns once it is committed. Rows that arrive
// while a commit is under way share the next one. They fail together too, so
// it is only for rows that no constraint can refuse. The statement ends before VALUES.
func (d *DB) InsertGrouped(ctx context.Context, insert string, row ...any) error {
	if err := convert(row); err != nil {
		return err
	}
	found, ok := d.groupers.Load(insert)
	if !ok {
		found, _ = d.groupers.LoadOrStore(insert, &grouper{})
	}
	g := found.(*grouper) //nolint:forcetypeassert // Stored above.
	own := &waitingRow{values: row, done: make(chan error, 1)}
	g.mu.Lock()
	if g.waiting = append(g.waiting, own); !g.writing {
		g.writing = true
		go g.write(context.WithoutCancel(ctx), d, insert)
	}
	g.mu.Unlock()
	return <-own.done
}

type grouper struct {
	mu      sync.Mutex
	waiting []*waitingRow
	writing bool
}

type waitingRow struct {
	values []any
	done   chan error
}

func (g *grouper) write(ctx context.Context, d *DB, insert string) {
	for rows := g.take(); len(rows) > 0; rows = g.take() {
		var err error
		// After a failure the rest get the same answer, rather than wait out an outage in turn.
		for group := range slices.Chunk(rows, maxGroup) {
			if err == nil {
				values := make([][]any, len(group))
				for i, row := range group {
					values[i] = row.values
				}
				query, args := withValues(insert, values)
				_, err = d.Exec(ctx, query, args...)
			}
			for _, row := range group {
				row.done <- err
			}
		}
	}
}

func (g *grouper) take() (rows []*waitingRow) {
	g.mu.Lock()
	defer g.mu.Unlock()
	rows, g.waiting, g.writing = g.waiting, nil, len(g.waiting) > 0
	return rows
}
