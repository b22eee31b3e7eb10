package namespace

import (
	"context"
	"slices"
	"strings"

	"github.com/postern-id/postern/db"
)

// Query selects one page of a list.
type Query struct {
	// Namespaces must all be readable. None, or "*", means all that are.
	Namespaces    []string
	Name, Type    string
	Offset, Count int
}

// Page is part of a list.
type Page[T any] struct {
	Items []T
	Total int
}

// CountAhead bounds the count, so that a list never reads a whole table.
const CountAhead = 10_000

// List returns a page of a table, from the namespaces that the query asks for and the caller may read.
func List[T any](ctx context.Context, d *db.DB, query Query, columns, from, order string) (Page[T], error) {
	namespaces, all, err := Readable(ctx, query.Namespaces)
	if err != nil || !all && len(namespaces) == 0 {
		return Page[T]{}, err
	}
	var args db.Args
	from += " WHERE TRUE"
	if !all {
		from += " AND namespace IN (" + args.AddTexts(namespaces) + ")"
	}
	if query.Name != "" {
		from += " AND name = " + args.Add(query.Name)
	}
	if prefix, open := strings.CutSuffix(query.Type, "*"); open {
		from += " AND " + db.HasPrefix(&args, "type", prefix)
	} else if query.Type != "" {
		from += " AND type = " + args.Add(query.Type)
	}
	return Select[T](ctx, d, query, columns, from, order, args)
}

// Select returns a page of the rows in from, which may have a WHERE. It checks no permission.
func Select[T any](
	ctx context.Context,
	d *db.DB,
	query Query,
	columns, from, order string,
	args db.Args,
) (p Page[T], err error) {
	counting := slices.Clone(args)
	limit := counting.Add(query.Offset + CountAhead)
	count := `SELECT COUNT(*) FROM (SELECT 1 FROM ` + from + ` LIMIT ` + limit + `) counted`
	if err := d.Get(ctx, &p.Total, count, counting...); err != nil {
		return p, err
	}
	rows := `SELECT ` + columns + ` FROM ` + from + ` ORDER BY ` + order +
		` LIMIT ` + args.Add(query.Count) + ` OFFSET ` + args.Add(query.Offset)
	err = d.Select(ctx, &p.Items, rows, args...)
	return p, err
}
