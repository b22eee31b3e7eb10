package db

import (
	"context"
	"strconv"
	"strings"
)

// Args collects the arguments of a query that is put together from parts.
type Args []any

// Add appends values and returns their placeholders, as in "$3, $4".
func (a *Args) Add(values ...any) string {
	placeholders := make([]string, len(values))
	for i, value := range values {
		*a = append(*a, value)
		placeholders[i] = "$" + strconv.Itoa(len(*a))
	}
	return strings.Join(placeholders, ", ")
}

// AddTexts is Add for a list of texts.
func (a *Args) AddTexts(texts []string) string {
	values := make([]any, len(texts))
	for i, text := range texts {
		values[i] = text
	}
	return a.Add(values...)
}

// insertBatch is the most rows in one statement. SQLite's driver binds arguments in quadratic time.
const insertBatch = 32

// InsertRows runs a statement such as "INSERT INTO t (a, b)" for many rows, in few round trips.
func (t *Tx) InsertRows(ctx context.Context, insert string, rows [][]any) error {
	for len(rows) > 0 {
		// Sizes that halve keep the prepared statements few.
		size := insertBatch
		for size > len(rows) {
			size /= 2
		}
		query, args := withValues(insert, rows[:size])
		if _, err := t.Exec(ctx, query, args...); err != nil {
			return err
		}
		rows = rows[size:]
	}
	return nil
}

func withValues(insert string, rows [][]any) (query string, args Args) {
	tuples := make([]string, len(rows))
	for i, row := range rows {
		tuples[i] = "(" + args.Add(row...) + ")"
	}
	return insert + " VALUES " + strings.Join(tuples, ", "), args
}

// KeepRows ends a SELECT whose rows must not be deleted before the transaction
// ends. SQLite, with its one writer, needs no clause for that.
func (t *Tx) KeepRows() string {
	if t.db.engine == SQLite {
		return ""
	}
	return " FOR KEY SHARE"
}

// HasPrefix returns a condition that a column of COLLATE "C" starts with a text, in a form that uses its index.
func HasPrefix(args *Args, column, prefix string) string {
	return "(" + column + " >= " + args.Add(prefix) + " AND " + column + " < " + args.Add(prefix+"\U0010FFFF") + ")"
}
