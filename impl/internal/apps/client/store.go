package client

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/apps/hook"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/outbound"
	"github.com/postern-id/postern/impl/internal/platform/throttle"
	"github.com/postern-id/postern/impl/internal/platform/vault"
)

// PageSize is the number of clients or scopes on one page.
const PageSize = 100

const topic db.Topic = "clients"

// Store reads and changes clients and scopes. Changes are Forbidden to a caller
// who lacks an API scope or a right that the client has or would have.
type Store struct {
	db       *db.DB
	vault    *vault.Vault
	events   *event.Log
	now      func() time.Time
	outbound outbound.Policy
	cache    *db.Cache[string, *Client]
	keySets  *keySets
	throttle *throttle.Store
	// unthrottled has the networks and clients that have not reached wrongSecrets.
	unthrottled *db.Cache[string, struct{}]
	uncounted   *uncounted
	// audiences are the values of aud that address an assertion to this Postern.
	audiences []string
}

// NewStore returns a Store that accepts assertions for any of the audiences.
func NewStore(
	d *db.DB,
	v *vault.Vault,
	events *event.Log,
	now func() time.Time,
	policy outbound.Policy,
	audiences []string,
) *Store {
	return &Store{
		db:          d,
		vault:       v,
		events:      events,
		now:         now,
		outbound:    policy,
		audiences:   audiences,
		cache:       db.NewCache[string, *Client](d, topic, hook.Topic),
		keySets:     newKeySets(policy.Client(), now),
		throttle:    &throttle.Store{DB: d, Vault: v, Now: now},
		unthrottled: db.NewCache[string, struct{}](d, guessesTopic),
		uncounted:   &uncounted{bySubject: map[string]int{}},
	}
}

type row struct {
	Key              string           `db:"key"`
	ID               string           `db:"id"`
	Kind             Kind             `db:"kind"`
	Name             string           `db:"name"`
	SecretHash       []byte           `db:"secret_hash"`
	ShortSecret      bool             `db:"short_secret"`
	TokenKey         string           `db:"token_key"`
	Options          db.JSON[Options] `db:"options"`
	DefaultScopes    db.List          `db:"default_scopes"`
	AdditionalScopes db.List          `db:"additional_scopes"`
	HookIDs          db.List          `db:"hook_ids"`
}

const selectClients = `
	SELECT key, id, kind, name, secret_hash, short_secret, token_key, options,
		(SELECT string_agg(scope_id, ` + db.Newline + ` ORDER BY position) FROM client_scopes
			WHERE client_key = key AND is_default) AS default_scopes,
		(SELECT string_agg(scope_id, ` + db.Newline + ` ORDER BY position) FROM client_scopes
			WHERE client_key = key AND NOT is_default) AS additional_scopes,
		(SELECT string_agg(hook_id, ` + db.Newline + ` ORDER BY position) FROM client_hooks
			WHERE client_key = key) AS hook_ids
	FROM clients `

func (r row) client() *Client {
	return &Client{
		Key:              r.Key,
		ID:               r.ID,
		Kind:             r.Kind,
		Name:             r.Name,
		Options:          r.Options.V,
		secretHash:       r.SecretHash,
		ShortSecret:      r.ShortSecret,
		tokenKey:         r.TokenKey,
		DefaultScopes:    r.DefaultScopes,
		AdditionalScopes: r.AdditionalScopes,
		HookIDs:          r.HookIDs,
	}
}

// Find returns a client of either kind from the cache. The result is shared: do
// not change it. It can fail with NotFound.
func (s *Store) Find(ctx context.Context, id string) (*Client, error) {
	return s.cache.Get(id, func() (*Client, error) {
		var found row
		err := s.db.Get(ctx, &found, selectClients+`WHERE id = $1`, id)
		return found.client(), fault.IfMissing(err, fault.NotFound, "There is no client with the id %q.", id)
	})
}

// Get returns a client of one kind. It can fail with NotFound.
func (s *Store) Get(ctx context.Context, kind Kind, id string) (*Client, error) {
	return load(ctx, s.db, kind, id)
}

func load(ctx context.Context, q db.Querier, kind Kind, id string) (*Client, error) {
	var found row
	err := q.Get(ctx, &found, selectClients+`WHERE id = $1 AND kind = $2`, id, kind)
	return found.client(), fault.IfMissing(err, fault.NotFound, "There is no %s client with the id %q.", kind, id)
}

// List returns one page of clients by id. Pages count from 0.
func (s *Store) List(ctx context.Context, kind Kind, page int) ([]*Client, error) {
	return s.list(ctx, `WHERE kind = $1 ORDER BY id LIMIT $2 OFFSET $3`, kind, PageSize, page*PageSize)
}

func (s *Store) list(ctx context.Context, clauses string, args ...any) ([]*Client, error) {
	var rows []row
	err := s.db.Select(ctx, &rows, selectClients+clauses, args...)
	clients := make([]*Client, len(rows))
	for i, found := range rows {
		clients[i] = found.client()
	}
	return clients, err
}

// Create stores a client. It can fail with Invalid, Forbidden or Conflict.
func (s *Store) Create(ctx context.Context, draft Draft) error {
	return s.change(ctx, event.ClientCreated, draft.ID, func(tx *db.Tx) error {
		draft.Key = db.NewKey()
		return s.save(ctx, tx, &draft)
	})
}

// Update lets edit change a client, and checks the result. New credentials end
// the tokens that it got for itself. It can fail with NotFound, Invalid, Forbidden or Conflict.
func (s *Store) Update(ctx context.Context, kind Kind, id string, edit func(*Draft)) error {
	return s.changeClient(ctx, event.ClientUpdated, kind, id, func(tx *db.Tx, existing *Client) error {
		draft := Draft{Client: *existing}
		if edit(&draft); draft.ID != id {
			return fault.Field("client_id", "cannot be changed")
		}
		if s.changesCredentials(existing, &draft) {
			draft.tokenKey = db.NewKey()
		}
		return s.save(ctx, tx, &draft)
	})
}

func (s *Store) changesCredentials(was *Client, d *Draft) bool {
	return d.Method != was.Method || d.PublicKey != was.PublicKey || d.JWKSURI != was.JWKSURI ||
		d.NewSecret != "" && !s.vault.Matches(secretLabel, d.Key+d.NewSecret, was.secretHash)
}

// Delete removes a client, which ends its tokens. It can fail with NotFound, Forbidden or Conflict.
func (s *Store) Delete(ctx context.Context, kind Kind, id string) error {
	return s.changeClient(ctx, event.ClientDeleted, kind, id, func(tx *db.Tx, existing *Client) error {
		_, err := tx.Exec(ctx, `DELETE FROM clients WHERE key = $1`, existing.Key)
		return err
	})
}

func (s *Store) changeClient(
	ctx context.Context,
	typ event.Type,
	kind Kind,
	id string,
	work func(*db.Tx, *Client) error,
) error {
	return s.change(ctx, typ, id, func(tx *db.Tx) error {
		existing, err := load(ctx, tx, kind, id)
		if err != nil {
			return err
		}
		if err := checkCaller(ctx, existing); err != nil {
			return err
		}
		if err := work(tx, existing); err != nil {
			return err
		}
		remains, err := adminExists(ctx, tx)
		if err == nil && !remains {
			return fault.New(fault.Conflict, "%q is the last API client with %s. Create another one first.",
				id, access.ScopeAdmin)
		}
		return err
	})
}

func (s *Store) change(ctx context.Context, typ event.Type, id string, work func(*db.Tx) error) error {
	return s.db.Tx(ctx, func(tx *db.Tx) error {
		if err := tx.Lock(ctx, string(topic)); err != nil {
			return err
		}
		if err := work(tx); err != nil {
			return err
		}
		if err := s.events.Record(ctx, tx, typ, event.Facts{ID: id}); err != nil {
			return err
		}
		return tx.Signal(ctx, topic, "")
	})
}

func (s *Store) save(ctx context.Context, tx *db.Tx, d *Draft) error {
	if err := s.check(ctx, tx, d); err != nil {
		return err
	}
	if err := checkCaller(ctx, &d.Client); err != nil {
		return err
	}
	if d.NewSecret != "" {
		d.secretHash, d.ShortSecret = s.vault.Hash(secretLabel, d.Key+d.NewSecret), isShort(d.NewSecret)
	}
	_, err := tx.Exec(ctx, `
		INSERT INTO clients (key, id, kind, name, secret_hash, options, short_secret, token_key)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8)
		ON CONFLICT (key) DO UPDATE SET name = $4, secret_hash = $5, options = $6, short_secret = $7, token_key = $8`,
		d.Key, d.ID, d.Kind, d.Name, d.secretHash, db.AsJSON(d.Options), d.ShortSecret, d.tokenKey)
	if errors.Is(err, db.ErrDuplicate) {
		return fault.New(fault.Conflict, "A web client or API client with the id %q already exists.", d.ID)
	}
	if err != nil {
		return err
	}
	return saveLinks(ctx, tx, &d.Client)
}

func saveLinks(ctx context.Context, tx *db.Tx, c *Client) error {
	for _, table := range []string{"client_scopes", "client_hooks"} {
		if _, err := tx.Exec(ctx, `DELETE FROM `+table+` WHERE client_key = $1`, c.Key); err != nil {
			return err
		}
	}
	for i, scope := range slices.Concat(c.DefaultScopes, c.AdditionalScopes) {
		if _, err := tx.Exec(ctx, `
			INSERT INTO client_scopes (client_key, scope_id, is_default, position) VALUES ($1, $2, $3, $4)`,
			c.Key, scope, i < len(c.DefaultScopes), i); err != nil {
			return err
		}
	}
	for i, id := range c.HookIDs {
		if _, err := tx.Exec(ctx, `INSERT INTO client_hooks (client_key, hook_id, position) VALUES ($1, $2, $3)`,
			c.Key, id, i); err != nil {
			return err
		}
	}
	return nil
}
