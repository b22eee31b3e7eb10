package event

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/namespace"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// strand is events that an index has in the order of time. None has that for a
// prefix of types or for several namespaces, so such a list merges strands.
type strand struct {
	everywhere bool
	namespace  string
	// typ is empty for all types.
	typ string
}

const maxStrands = 100

var errTooManyStrands = errors.New("too many strands to merge")

// Get returns an event. One in a namespace that the caller cannot read is NotFound.
func (l *Log) Get(ctx context.Context, key string) (found Event, err error) {
	err = l.DB.Get(ctx, &found, `SELECT `+eventColumns+` FROM events WHERE key = $1 AND expires_at > $2`, key, l.Now())
	if errors.Is(err, db.ErrNoRows) || err == nil && !access.From(ctx).May(access.Read, found.Namespace) {
		return Event{}, fault.New(fault.NotFound, "There is no event with this id.")
	}
	return found, err
}

// List returns a page of events, newest first. The query's Type may end in *.
// It can fail with Forbidden.
func (l *Log) List(ctx context.Context, query namespace.Query) (p namespace.Page[Event], err error) {
	strands, err := l.strands(ctx, query)
	if errors.Is(err, errTooManyStrands) {
		return namespace.List[Event](ctx, l.DB, query, eventColumns, "events", "key DESC")
	}
	if err != nil || len(strands) == 0 {
		return p, err
	}
	keys, args := newestOf(strands, query.Offset+namespace.CountAhead)
	if err := l.DB.Get(ctx, &p.Total, `SELECT COUNT(*) FROM (`+keys+` LIMIT $1) counted`, args...); err != nil {
		return p, err
	}
	keys, args = newestOf(strands, query.Offset+query.Count)
	keys += ` ORDER BY key DESC LIMIT ` + args.Add(query.Count) + ` OFFSET ` + args.Add(query.Offset)
	err = l.DB.Select(ctx, &p.Items, `SELECT `+eventColumns+` FROM events WHERE key IN (`+keys+`) ORDER BY key DESC`,
		args...)
	return p, err
}

// newestOf is a query for the keys of each strand's newest events. Their number is $1.
func newestOf(strands []strand, count int) (query string, args db.Args) {
	args = db.Args{count}
	parts := make([]string, len(strands))
	for i, s := range strands {
		newest := `SELECT key FROM events WHERE ` + s.condition(&args) + ` ORDER BY key DESC LIMIT $1`
		parts[i] = `SELECT key FROM (` + newest + `) strand`
	}
	return strings.Join(parts, " UNION ALL "), args
}

func (s strand) condition(args *db.Args) string {
	condition := "TRUE"
	if !s.everywhere {
		condition = "namespace = " + args.Add(s.namespace)
	}
	if s.typ != "" {
		condition += " AND type = " + args.Add(s.typ)
	}
	return condition
}

// strands returns those that a query asks for and the caller may read.
func (l *Log) strands(ctx context.Context, query namespace.Query) (strands []strand, err error) {
	namespaces, all, err := namespace.Readable(ctx, query.Namespaces)
	prefix, open := strings.CutSuffix(query.Type, "*")
	switch {
	case all && prefix == "":
		return []strand{{everywhere: true}}, nil
	case all:
		namespaces, err = l.distinct(ctx, strand{everywhere: true}, "namespace", "")
	}
	if err != nil {
		return nil, err
	}
	for _, space := range slices.Compact(slices.Sorted(slices.Values(namespaces))) {
		types := []string{prefix}
		if open && prefix != "" {
			if types, err = l.distinct(ctx, strand{namespace: space}, "type", prefix); err != nil {
				return nil, err
			}
		}
		for _, typ := range types {
			strands = append(strands, strand{namespace: space, typ: typ})
		}
		if len(strands) > maxStrands {
			return nil, errTooManyStrands
		}
	}
	return strands, nil
}

// distinct returns the values of a column that start with a prefix, by one step along an index for each.
func (l *Log) distinct(ctx context.Context, within strand, column, prefix string) (values []string, err error) {
	args := db.Args{prefix, utf8.RuneCountInString(prefix), maxStrands + 1}
	query := fmt.Sprintf(`
		WITH RECURSIVE found (value) AS (
			SELECT (SELECT %[1]s FROM events WHERE %[2]s AND %[1]s >= $1 ORDER BY %[1]s LIMIT 1)
			UNION ALL
			SELECT (SELECT %[1]s FROM events WHERE %[2]s AND %[1]s > value ORDER BY %[1]s LIMIT 1)
			FROM found WHERE substr(value, 1, $2) = $1)
		SELECT value FROM found WHERE substr(value, 1, $2) = $1 LIMIT $3`, column, within.condition(&args))
	if err = l.DB.Select(ctx, &values, query, args...); len(values) > maxStrands {
		return nil, errTooManyStrands
	}
	return values, err
}
