package db

import (
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"strings"
	"time"

	"github.com/google/uuid"
)

// NewKey returns a primary key. Keys sort by creation, which keeps indexes compact.
func NewKey() string { return uuid.Must(uuid.NewV7()).String() }

// Time is a column of microseconds since 1970. The zero time is NULL.
type Time struct{ time.Time }

// Stamp is a time as the database will give it back.
func Stamp(t time.Time) Time { return Time{t.UTC().Truncate(time.Microsecond)} }

// Scan implements sql.Scanner.
func (t *Time) Scan(src any) error {
	var micros sql.NullInt64
	if err := micros.Scan(src); err != nil {
		return err
	}
	*t = Time{}
	if micros.Valid {
		t.Time = time.UnixMicro(micros.Int64).UTC()
	}
	return nil
}

// Value implements driver.Valuer.
func (t Time) Value() (driver.Value, error) {
	if t.IsZero() {
		return nil, nil
	}
	return t.UnixMicro(), nil
}

// List is a text column of names, one to a line. It also reads the result of
// string_agg with Newline.
type List []string

// Newline is the SQL literal that separates the names in a List.
const Newline = "'\n'"

// Scan implements sql.Scanner. The result is never nil.
func (l *List) Scan(src any) error {
	var text sql.NullString
	if err := text.Scan(src); err != nil {
		return err
	}
	*l = List{}
	if text.String != "" {
		*l = strings.Split(text.String, "\n")
	}
	return nil
}

// Value implements driver.Valuer.
func (l List) Value() (driver.Value, error) { return strings.Join(l, "\n"), nil }

// JSON is a text column that holds V as JSON. It is text on PostgreSQL too,
// because jsonb would rewrite numbers and refuse \u0000.
type JSON[T any] struct{ V T }

// AsJSON wraps a value for use as an argument.
func AsJSON[T any](value T) JSON[T] { return JSON[T]{value} }

// Scan implements sql.Scanner. NULL gives the zero value.
func (j *JSON[T]) Scan(src any) error {
	var text sql.NullString
	if err := text.Scan(src); err != nil {
		return err
	}
	*j = JSON[T]{}
	if !text.Valid {
		return nil
	}
	return json.Unmarshal([]byte(text.String), &j.V)
}

// Value implements driver.Valuer.
func (j JSON[T]) Value() (driver.Value, error) {
	text, err := json.Marshal(j.V)
	return string(text), err
}

// Ref is a column that may refer to another row. The empty string is NULL.
type Ref string

// Scan implements sql.Scanner.
func (r *Ref) Scan(src any) error {
	var text sql.NullString
	err := text.Scan(src)
	*r = Ref(text.String)
	return err
}

// Value implements driver.Valuer.
func (r Ref) Value() (driver.Value, error) {
	if r == "" {
		return nil, nil
	}
	return string(r), nil
}
