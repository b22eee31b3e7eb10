package webhook

import (
	"context"
	"errors"
	"slices"
	"strings"

	"golang.org/x/net/http/httpguts"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/events/namespace"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// AuthorizationType is a way for Postern to prove itself to a webhook.
type AuthorizationType string

// The types of authorization.
const (
	Basic  AuthorizationType = "BASIC"
	HMAC   AuthorizationType = "HMAC"
	APIKey AuthorizationType = "API_KEY"
)

// Block names, as the API spells them, the block of an authorization's type and its two fields.
func (t AuthorizationType) Block() (block, label, secret string) {
	switch t {
	case Basic:
		return "_basic", "_basic._username", "_basic._password._name"
	case HMAC:
		return "_hmac", "_hmac._apiKey", "_hmac._secretKey._name"
	default:
		return "_apiKey", "_apiKey._header", "_apiKey._value._name"
	}
}

// Authorization is a secret and the way to send it.
type Authorization struct {
	Object
	Type AuthorizationType `db:"type"`
	// Label goes with the secret: the user name, the API key or the header's name.
	Label      string `db:"label"`
	SecretName string `db:"secret_name"`
}

var authorizations = table[Authorization]{
	"authorization", "authorizations",
	objectColumns + `, type, label, (SELECT secrets.name FROM secrets WHERE secrets.key = secret_key) AS secret_name`,
}

// AuthorizationEdit changes an authorization, and notes what it finds wrong on the way.
type AuthorizationEdit func(*Authorization, *fault.Problems)

// CreateAuthorization stores what edit makes of an empty authorization. It can fail with Invalid or Conflict.
func (s *Store) CreateAuthorization(ctx context.Context, edit AuthorizationEdit) (a Authorization, err error) {
	var problems fault.Problems
	edit(&a, &problems)
	if err := s.begin(ctx, &a.Object); err != nil {
		return Authorization{}, err
	}
	return a, inNamespace(ctx, s.DB, a.Namespace, func(tx *db.Tx) error {
		if err := s.saveAuthorization(ctx, tx, a, problems); err != nil {
			return err
		}
		return s.Events.Record(ctx, tx, event.AuthorizationCreated, a.facts())
	})
}

// UpdateAuthorization lets edit change an authorization. It can fail with Invalid or Conflict.
func (s *Store) UpdateAuthorization(
	ctx context.Context, key string, edit AuthorizationEdit,
) (a Authorization, err error) {
	err = authorizations.change(ctx, s.DB, key, access.Edit, func(tx *db.Tx, was Authorization) error {
		var problems fault.Problems
		a = was
		edit(&a, &problems)
		if err := s.advance(was.Object, &a.Object, &problems); err != nil {
			return err
		}
		if a.Name != was.Name {
			problems.Add("_name", "cannot be changed")
		}
		if err := s.saveAuthorization(ctx, tx, a, problems); err != nil {
			return err
		}
		return s.Events.Record(ctx, tx, event.AuthorizationUpdated, a.facts(a.changesFrom(was)...))
	})
	return a, err
}

func (s *Store) saveAuthorization(ctx context.Context, tx *db.Tx, a Authorization, problems fault.Problems) error {
	problems.Name("_name", a.Name)
	secretKey, err := s.checkBlock(ctx, tx, a, &problems)
	if err := errors.Join(err, problems.Err()); err != nil {
		return err
	}
	_, err = tx.Exec(ctx, `
		INSERT INTO authorizations (`+objectColumns+`, type, label, secret_key)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)
		ON CONFLICT (key) DO UPDATE
		SET description = $4, version = $5, updated_at = $7, type = $8, label = $9, secret_key = $10`,
		a.values(a.Type, a.Label, secretKey)...)
	return authorizations.saved(a.Object, err)
}

func (s *Store) checkBlock(
	ctx context.Context, tx *db.Tx, a Authorization, problems *fault.Problems,
) (secretKey string, err error) {
	block, labelField, secretField := a.Type.Block()
	if a.Label == "" && a.SecretName == "" {
		problems.Add(block, "is required with %s", a.Type)
		return "", nil
	}
	problems.Name(labelField, a.Label)
	problems.Name(secretField, a.SecretName)
	switch {
	case a.Type == Basic && strings.Contains(a.Label, ":"):
		problems.Add(labelField, "must not have a colon, which Basic authentication cannot carry")
	case a.Type == APIKey && !httpguts.ValidHeaderFieldName(a.Label):
		problems.Add(labelField, "is not a valid header name")
	case a.Type == APIKey && slices.Contains(ownHeaders, strings.ToLower(a.Label)):
		problems.Add(labelField, "is a header that the delivery itself sets")
	}

	var secret struct {
		Key    string `db:"key"`
		Sealed []byte `db:"sealed_value"`
	}
	err = tx.Get(ctx, &secret, `SELECT key, sealed_value FROM secrets WHERE namespace = $1 AND name = $2`,
		a.Namespace, a.SecretName)
	if errors.Is(err, db.ErrNoRows) {
		problems.Add(secretField, "is not a secret in the namespace %q", a.Namespace)
		return "", nil
	}
	if err != nil {
		return "", err
	}
	value, err := s.Vault.Unseal(secretLabel, secret.Sealed)
	if a.Type == APIKey && !fitsHeader(string(value)) {
		problems.Add(secretField, "is to be sent in a header, so its value %s", headerRule)
	}
	return secret.Key, err
}

var ownHeaders = strings.Fields(`webhook-id webhook-timestamp webhook-signature x-timestamp content-type content-length
	content-encoding accept-encoding host user-agent connection
	proxy-connection keep-alive transfer-encoding te trailer upgrade expect`)

const headerRule = "must have no line break or other control character, and no space at either end"

func fitsHeader(value string) bool {
	return httpguts.ValidHeaderFieldValue(value) && strings.Trim(value, " \t") == value
}

// ListAuthorizations returns a page of authorizations by name.
func (s *Store) ListAuthorizations(ctx context.Context, query namespace.Query) (namespace.Page[Authorization], error) {
	return authorizations.list(ctx, s.DB, query)
}

// Authorization returns an authorization.
func (s *Store) Authorization(ctx context.Context, key string) (Authorization, error) {
	return authorizations.get(ctx, s.DB, key, access.Read)
}

// DeleteAuthorization removes an authorization. It is a Conflict while a subscription uses it.
func (s *Store) DeleteAuthorization(ctx context.Context, key string) error {
	return authorizations.remove(ctx, s, key, event.AuthorizationDeleted, "subscription",
		`SELECT name FROM subscriptions WHERE authorization_key = $1`)
}
