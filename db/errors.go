package db

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"

	"github.com/lib/pq"
	"modernc.org/sqlite"
	sqlitecode "modernc.org/sqlite/lib"
)

// The errors that a caller can tell apart with errors.Is, on either engine.
var (
	ErrNoRows      = sql.ErrNoRows
	ErrDuplicate   = errors.New("a unique value is taken")
	ErrReference   = errors.New("a row refers to one that is not there")
	ErrUnstorable  = errors.New("text holds a NUL or is not UTF-8")
	ErrUnavailable = errors.New("the database is not available")
)

// Classify wraps an error from a driver in the error above that fits it, if any.
func Classify(err error) error {
	if err == nil || errors.Is(err, ErrNoRows) {
		return err
	}
	if kind := kindOf(err); kind != nil {
		return fmt.Errorf("%w: %w", kind, err)
	}
	return err
}

func kindOf(err error) error {
	if pg, ok := errors.AsType[*pq.Error](err); ok {
		return postgresKind(string(pg.Code))
	}
	if lite, ok := errors.AsType[*sqlite.Error](err); ok {
		return sqliteKind(lite.Code())
	}
	if _, ok := errors.AsType[net.Error](err); ok {
		return ErrUnavailable
	}
	if strings.HasSuffix(err.Error(), "database is closed") { // database/sql does not export this one.
		return ErrUnavailable
	}
	losses := []error{driver.ErrBadConn, sql.ErrConnDone, io.EOF, io.ErrUnexpectedEOF, context.DeadlineExceeded}
	for _, lost := range losses {
		if errors.Is(err, lost) {
			return ErrUnavailable
		}
	}
	return nil
}

func postgresKind(code string) error {
	switch code {
	case "23505":
		return ErrDuplicate
	case "23503":
		return ErrReference
	case "25006": // read-only, as after a fail-over
		return ErrUnavailable
	}
	switch code[:2] {
	case "08", "40", "53", "55", "57", "58": // connection, deadlock, resources, state, shutdown, I/O
		return ErrUnavailable
	}
	return nil
}

func sqliteKind(code int) error {
	switch code {
	case sqlitecode.SQLITE_CONSTRAINT_UNIQUE, sqlitecode.SQLITE_CONSTRAINT_PRIMARYKEY:
		return ErrDuplicate
	case sqlitecode.SQLITE_CONSTRAINT_FOREIGNKEY:
		return ErrReference
	}
	switch primary := code & 0xff; primary {
	case sqlitecode.SQLITE_BUSY, sqlitecode.SQLITE_LOCKED, sqlitecode.SQLITE_FULL,
		sqlitecode.SQLITE_IOERR, sqlitecode.SQLITE_CANTOPEN, sqlitecode.SQLITE_INTERRUPT:
		return ErrUnavailable
	}
	return nil
}
