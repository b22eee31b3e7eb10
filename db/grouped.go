package db

import (
	"context"
	"errors"
	"math/bits"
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
	_, err := grouperOf[[]any, int64](d, insert).do(row, func(rows [][]any) (int64, error) {
		query, args := withValues(insert, rows)
		return d.Exec(ctx, query, args...)
	})
	return err
}

// Match is embedded in a row for GetGrouped, whose query selects the key as matched.
type Match struct {
	Matched string `db:"matched"`
}

func (m Match) key() string { return m.Matched }

// GetGrouped returns the row with a unique key, or ErrNoRows. Calls that arrive
// while a query is under way share the next one, so each still sees all that was
// committed before it. They may get the same row, and must not change its
// slices. The query ends before IN.
func GetGrouped[Row interface{ key() string }, Key string | []byte](
	ctx context.Context, d *DB, query string, key Key,
) (none Row, err error) {
	if convert([]any{key}) != nil {
		return none, ErrNoRows
	}
	rows, err := grouperOf[any, []Row](d, query).do(key, func(keys []any) (rows []Row, err error) {
		// Planning is most of what a short query costs, so there are plans only for powers of two.
		for bits.OnesCount(uint(len(keys))) > 1 {
			keys = append(keys, keys[0])
		}
		var args Args
		in := " IN (" + args.Add(keys...) + ")"
		err = d.Select(ctx, &rows, query+in, args...)
		return rows, err
	})
	if err != nil {
		return none, err
	}
	for _, row := range rows {
		if row.key() == string(key) {
			return row, nil
		}
	}
	return none, ErrNoRows
}

// grouper makes one trip to the database for calls that would each have made their own.
type grouper[Item, Result any] struct {
	mu        sync.Mutex
	gathering *group[Item, Result]
	underWay  int
}

type group[Item, Result any] struct {
	items      []Item
	left, back chan struct{}
	result     Result
	err        error
}

var errAbandoned = errors.New("the call that ran this group's statement panicked")

func grouperOf[Item, Result any](d *DB, statement string) *grouper[Item, Result] {
	found, ok := d.groupers.Load(statement)
	if !ok {
		found, _ = d.groupers.LoadOrStore(statement, &grouper[Item, Result]{})
	}
	return found.(*grouper[Item, Result]) //nolint:forcetypeassert // A statement has one caller.
}

// do adds an item to a group, whose first member runs it. A group leaves at once
// if no other is under way, and otherwise when it is full or another comes back.
func (g *grouper[Item, Result]) do(item Item, run func([]Item) (Result, error)) (Result, error) {
	g.mu.Lock()
	leads := g.gathering == nil
	if leads {
		g.gathering = &group[Item, Result]{left: make(chan struct{}), back: make(chan struct{}), err: errAbandoned}
	}
	own := g.gathering
	if own.items = append(own.items, item); g.underWay == 0 || len(own.items) == maxGroup {
		g.sendOff()
	}
	g.mu.Unlock()

	if leads {
		defer g.comeBack(own)
		<-own.left
		own.result, own.err = run(own.items)
	} else {
		<-own.back
	}
	return own.result, own.err
}

// sendOff needs the lock.
func (g *grouper[Item, Result]) sendOff() {
	close(g.gathering.left)
	g.gathering = nil
	g.underWay++
}

func (g *grouper[Item, Result]) comeBack(own *group[Item, Result]) {
	close(own.back)
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.underWay--; g.gathering != nil {
		g.sendOff()
	}
}
