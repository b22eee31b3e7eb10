package webhook

import (
	"context"
	"errors"
	"strings"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/events/namespace"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// Object is what secrets, authorizations and subscriptions have in common.
type Object struct {
	Key         string  `db:"key"`
	Namespace   string  `db:"namespace"`
	Name        string  `db:"name"`
	Description string  `db:"description"`
	Version     int     `db:"version"`
	CreatedAt   db.Time `db:"created_at"`
	UpdatedAt   db.Time `db:"updated_at"`
}

const objectColumns = `key, namespace, name, description, version, created_at, updated_at`

func (o Object) object() Object { return o }

func (o Object) values(more ...any) []any {
	return append([]any{o.Key, o.Namespace, o.Name, o.Description, o.Version, o.CreatedAt, o.UpdatedAt}, more...)
}

// table says where objects of one type are.
type table[T interface{ object() Object }] struct {
	noun, name, columns string
}

// get returns an object that the caller may do an action to.
func (t table[T]) get(ctx context.Context, q db.Querier, key string, action access.Action) (found T, err error) {
	err = q.Get(ctx, &found, `SELECT `+t.columns+` FROM `+t.name+` WHERE key = $1`, key)
	if errors.Is(err, db.ErrNoRows) || err == nil && !access.From(ctx).May(access.Read, found.object().Namespace) {
		return *new(T), fault.New(fault.NotFound, "There is no %s with this id.", t.noun)
	}
	if err != nil {
		return *new(T), err
	}
	return found, namespace.May(ctx, action, found.object().Namespace)
}

// change runs work on an object while nothing else in its namespace changes.
func (t table[T]) change(
	ctx context.Context,
	d *db.DB,
	key string,
	action access.Action,
	work func(*db.Tx, T) error,
) error {
	found, err := t.get(ctx, d, key, action)
	if err != nil {
		return err
	}
	return inNamespace(ctx, d, found.object().Namespace, func(tx *db.Tx) error {
		if found, err = t.get(ctx, tx, key, action); err != nil {
			return err
		}
		return work(tx, found)
	})
}

// remove deletes an object and records that, unless the query users finds the name of something that needs it.
func (t table[T]) remove(ctx context.Context, s *Store, key string, deleted event.Type, userNoun, users string) error {
	return t.change(ctx, s.DB, key, access.Delete, func(tx *db.Tx, found T) error {
		var names []string
		if err := tx.Select(ctx, &names, users+` ORDER BY name LIMIT 20`, key); err != nil {
			return err
		}
		if len(names) > 0 {
			return fault.New(fault.Conflict, "The %s is used by the %s %s.",
				t.noun, userNoun, strings.Join(names, ", "))
		}
		if _, err := tx.Exec(ctx, `DELETE FROM `+t.name+` WHERE key = $1`, key); err != nil {
			return err
		}
		return s.Events.Record(ctx, tx, deleted, found.object().facts())
	})
}

func (t table[T]) list(ctx context.Context, d *db.DB, query namespace.Query) (namespace.Page[T], error) {
	return namespace.List[T](ctx, d, query, t.columns, t.name, "name, namespace")
}

// saved turns a taken name into a Conflict.
func (t table[T]) saved(o Object, err error) error {
	if errors.Is(err, db.ErrDuplicate) {
		return fault.New(fault.Conflict, "The namespace %q already has the %s %q.", o.Namespace, t.noun, o.Name)
	}
	return err
}

func inNamespace(ctx context.Context, d *db.DB, space string, work func(*db.Tx) error) error {
	return d.Tx(ctx, func(tx *db.Tx) error {
		if err := tx.Lock(ctx, "namespace "+space); err != nil {
			return err
		}
		return work(tx)
	})
}

// begin makes a draft a new object.
func (s *Store) begin(ctx context.Context, o *Object) error {
	o.Key, o.Version, o.CreatedAt = db.NewKey(), 1, db.Stamp(s.Now())
	o.UpdatedAt = o.CreatedAt
	return namespace.MayCreate(ctx, o.Namespace)
}

// advance makes an edited object the next version of what it was. An edit says
// which version it expects by setting Version.
func (s *Store) advance(was Object, edited *Object, problems *fault.Problems) error {
	if edited.Version != was.Version {
		return fault.New(fault.Conflict, "_version is %d, but the current one is %d. Read the object again.",
			edited.Version, was.Version)
	}
	if edited.Namespace != was.Namespace {
		problems.Add("_namespaces", "cannot be changed")
	}
	edited.Namespace, edited.Version, edited.UpdatedAt = was.Namespace, was.Version+1, db.Stamp(s.Now())
	return nil
}
