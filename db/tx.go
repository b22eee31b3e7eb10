package db

import (
	"context"
	"database/sql"
	"hash/fnv"

	"github.com/jmoiron/sqlx"
)

// Tx is an open transaction. On SQLite it is the only writer, so it must not
// wait for the network or call DB.Exec or DB.Tx.
type Tx struct {
	db           *DB
	tx           *sqlx.Tx
	statements   map[string]statement
	afterCommit  []func()
	precondition Precondition
	locks        map[string]bool
}

// Tx runs work in a transaction, and commits if it returns nil.
func (d *DB) Tx(ctx context.Context, work func(*Tx) error) error {
	t := &Tx{db: d, statements: map[string]statement{}, precondition: preconditionOf(ctx), locks: map[string]bool{}}
	if err := t.run(context.WithoutCancel(ctx), work); err != nil {
		return err
	}
	for _, then := range t.afterCommit {
		then()
	}
	// Preparing takes a connection of its own, which is safe to wait for only now.
	for query, used := range t.statements {
		if _, ok := used.(unprepared); ok {
			_ = d.writer.run(ctx, query, func(context.Context, statement) error { return nil })
		}
	}
	return nil
}

func (t *Tx) run(ctx context.Context, work func(*Tx) error) error {
	if err := t.db.writer.takeTurn(); err != nil {
		return err
	}
	defer t.db.writer.endTurn()
	waiting, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	conn, err := t.db.writer.Connx(waiting)
	if err != nil {
		return Classify(err)
	}
	defer conn.Close()
	if t.tx, err = conn.BeginTxx(ctx, nil); err != nil {
		return Classify(err)
	}
	defer t.tx.Rollback() //nolint:errcheck // After a commit there is nothing to roll back.
	if err := t.checkPrecondition(ctx); err != nil {
		return err
	}
	if err := work(t); err != nil {
		return err
	}
	return Classify(t.tx.Commit())
}

// Get implements Querier. It also serves statements with RETURNING.
func (t *Tx) Get(ctx context.Context, dest any, query string, args ...any) error {
	ctx = context.WithoutCancel(ctx)
	return get(ctx, t.statement(ctx, query), dest, args)
}

// Select implements Querier.
func (t *Tx) Select(ctx context.Context, dest any, query string, args ...any) error {
	ctx = context.WithoutCancel(ctx)
	return selectAll(ctx, t.statement(ctx, query), dest, args)
}

// Exec runs a statement and returns how many rows it changed.
func (t *Tx) Exec(ctx context.Context, query string, args ...any) (int64, error) {
	ctx = context.WithoutCancel(ctx)
	return exec(ctx, t.statement(ctx, query), args)
}

// Lock makes transactions that name the same lock run one after another, on
// every replica. Take it before reading what it guards.
func (t *Tx) Lock(ctx context.Context, name string) error {
	if t.db.engine == SQLite || t.locks[name] {
		return nil
	}
	if _, err := t.Exec(ctx, `SELECT pg_advisory_xact_lock($1)`, lockID(name)); err != nil {
		return err
	}
	t.locks[name] = true
	return t.checkPrecondition(ctx)
}

// AfterCommit runs then once the transaction has committed.
func (t *Tx) AfterCommit(then func()) { t.afterCommit = append(t.afterCommit, then) }

// SQL returns the transaction itself, for libraries that run their own SQL.
func (t *Tx) SQL() *sql.Tx { return t.tx.Tx }

func (t *Tx) statement(ctx context.Context, query string) statement {
	s, ok := t.statements[query]
	if !ok {
		s = unprepared{t.tx, query}
		if stmt, ok := t.db.writer.lookup(query); ok {
			s = t.tx.StmtxContext(ctx, stmt)
		}
		t.statements[query] = s
	}
	return s
}

func lockID(name string) int64 {
	sum := fnv.New32a()
	_, _ = sum.Write([]byte("postern/" + name))
	return int64(sum.Sum32())
}

// unprepared is a statement on its first use.
type unprepared struct {
	tx    *sqlx.Tx
	query string
}

func (u unprepared) GetContext(ctx context.Context, dest any, args ...any) error {
	return u.tx.GetContext(ctx, dest, u.query, args...)
}

func (u unprepared) SelectContext(ctx context.Context, dest any, args ...any) error {
	return u.tx.SelectContext(ctx, dest, u.query, args...)
}

func (u unprepared) ExecContext(ctx context.Context, args ...any) (sql.Result, error) {
	return u.tx.ExecContext(ctx, u.query, args...)
}
