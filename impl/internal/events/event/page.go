package event

import (
	"context"
	"slices"
	"strings"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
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

// countAhead bounds the count, so that a list never reads a whole table.
const countAhead = 10_000

func list[T any](ctx context.Context, d *db.DB, query Query, columns, from, order string) (Page[T], error) {
	namespaces, all, err := readable(ctx, query.Namespaces)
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
	return page[T](ctx, d, query, columns, from, order, args)
}

func page[T any](ctx context.Context, d *db.DB, query Query, columns, from, order string, args db.Args) (p Page[T], err error) {
	counting := slices.Clone(args)
	count := `SELECT COUNT(*) FROM (SELECT 1 FROM ` + from + ` LIMIT ` + counting.Add(query.Offset+countAhead) + `) counted`
	if err := d.Get(ctx, &p.Total, count, counting...); err != nil {
		return p, err
	}
	rows := `SELECT ` + columns + ` FROM ` + from + ` ORDER BY ` + order + ` LIMIT ` + args.Add(query.Count) + ` OFFSET ` + args.Add(query.Offset)
	err = d.Select(ctx, &p.Items, rows, args...)
	return p, err
}

const maxNamespaces = 100

func readable(ctx context.Context, asked []string) (namespaces []string, all bool, err error) {
	if len(asked) > maxNamespaces {
		return nil, false, fault.Field("namespaces", "is over the limit of %d entries", maxNamespaces)
	}
	if len(asked) > 0 && !slices.Contains(asked, access.All) {
		for _, namespace := range asked {
			if err := may(ctx, access.Read, namespace); err != nil {
				return nil, false, err
			}
		}
		return asked, false, nil
	}
	caller := access.From(ctx)
	for _, right := range caller.Rights {
		if caller.May(access.Read, right.Namespace) {
			namespaces = append(namespaces, right.Namespace)
		}
	}
	return namespaces, caller.May(access.Read, access.All), nil
}
