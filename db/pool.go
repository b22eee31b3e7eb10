package db

import (
	"context"
	"database/sql"
	"errors"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/jmoiron/sqlx"
)

// pool is a set of connections and the statements prepared on them.
type pool struct {
	*sqlx.DB
	prepared sync.Map // query → *sqlx.Stmt
	// turns has room for as many statements and transactions as there are connections.
	// So none with a turn joins database/sql's own queue, which reconnects for one waiter at a time.
	turns chan struct{}
}

func newPool(connections *sql.DB, size int) *pool {
	connections.SetMaxOpenConns(size)
	connections.SetMaxIdleConns(size)
	connections.SetConnMaxIdleTime(5 * time.Minute)
	return &pool{DB: sqlx.NewDb(connections, string(Postgres)), turns: make(chan struct{}, size)}
}

// run gives use a prepared statement. A caller that goes away does not cancel
// it, because cancelling costs the connection. The wait is bounded here and not
// by a context, for which database/sql and the driver would each start a goroutine.
func (p *pool) run(ctx context.Context, query string, use func(context.Context, statement) error) error {
	if err := p.takeTurn(); err != nil {
		return err
	}
	defer p.endTurn()
	ctx = context.WithoutCancel(ctx)
	stmt, err := p.prepare(ctx, query)
	if err != nil {
		return Classify(err)
	}
	return use(ctx, stmt)
}

func (p *pool) takeTurn() error {
	select {
	case p.turns <- struct{}{}:
		return nil
	default:
	}
	select {
	case p.turns <- struct{}{}:
		return nil
	case <-time.After(patience):
		return Classify(context.DeadlineExceeded)
	}
}

func (p *pool) endTurn() { <-p.turns }

func (p *pool) lookup(query string) (*sqlx.Stmt, bool) {
	found, _ := p.prepared.Load(query)
	stmt, ok := found.(*sqlx.Stmt)
	return stmt, ok
}

func (p *pool) prepare(ctx context.Context, query string) (*sqlx.Stmt, error) {
	if stmt, ok := p.lookup(query); ok {
		return stmt, nil
	}
	stmt, err := p.PreparexContext(ctx, query) //nolint:sqlclosecheck // It lives as long as the pool.
	if err != nil {
		return nil, err
	}
	if _, raced := p.prepared.LoadOrStore(query, stmt); raced {
		_ = stmt.Close()
		return p.prepare(ctx, query)
	}
	return stmt, nil
}

// statement is SQL that is ready for its arguments.
type statement interface {
	GetContext(ctx context.Context, dest any, args ...any) error
	SelectContext(ctx context.Context, dest any, args ...any) error
	ExecContext(ctx context.Context, args ...any) (sql.Result, error)
}

// Text that cannot be stored cannot be found either, so get and selectAll
// answer a search for it without asking the database.

func get(ctx context.Context, s statement, dest any, args []any) error {
	if err := convert(args); errors.Is(err, ErrUnstorable) {
		return ErrNoRows
	}
	return Classify(s.GetContext(ctx, dest, args...))
}

func selectAll(ctx context.Context, s statement, dest any, args []any) error {
	if err := convert(args); errors.Is(err, ErrUnstorable) {
		return nil
	}
	return Classify(s.SelectContext(ctx, dest, args...))
}

func exec(ctx context.Context, s statement, args []any) (int64, error) {
	if err := convert(args); err != nil {
		return 0, err
	}
	result, err := s.ExecContext(ctx, args...)
	if err != nil {
		return 0, Classify(err)
	}
	return result.RowsAffected()
}

// convert makes arguments mean the same to both engines.
func convert(args []any) error {
	for i, arg := range args {
		switch value := arg.(type) {
		case time.Time:
			args[i] = Time{value}
		case []byte:
			if value == nil {
				args[i] = nil
			}
		case string:
			if !Storable(value) {
				return ErrUnstorable
			}
		}
	}
	return nil
}

// Storable reports whether both engines can hold the text: it is UTF-8 and has no NUL.
func Storable(text string) bool {
	return utf8.ValidString(text) && strings.IndexByte(text, 0) < 0
}
