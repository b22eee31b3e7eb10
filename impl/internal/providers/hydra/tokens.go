package hydra

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// mark is what Postern's consent puts in a person's access tokens. They lack it if a team's own page
// or an earlier release gave the consent, or if a token hook has replaced it.
type mark struct {
	ConsentedAt time.Time `json:"postern_consented_at"`
}

type introspection struct {
	Active   bool   `json:"active"`
	Use      string `json:"token_use"`
	Subject  string `json:"sub"`
	ClientID string `json:"client_id"`
	Scope    string `json:"scope"`
	IssuedAt int64  `json:"iat"`
	Mark     mark   `json:"ext"`
}

// since is a time that the token's authority is no older than. Unlike iat, which is
// rounded down to the second, the consent's time is exact and a refresh does not renew it.
func (t introspection) since() time.Time {
	if !t.Mark.ConsentedAt.IsZero() {
		return t.Mark.ConsentedAt
	}
	return time.Unix(t.IssuedAt, 0)
}

// scopes has none of Postern's own onegini_api_ scopes, whatever Hydra says.
func (t introspection) scopes() []string {
	return slices.DeleteFunc(strings.Fields(t.Scope), func(s string) bool {
		return strings.HasPrefix(s, "onegini_api_")
	})
}

func errInvalidToken() error {
	return fault.New(fault.Unauthenticated, "The access token is unknown, expired or revoked.")
}

// introspect fails with Unauthenticated for anything but an active access token.
func (a *Admin) introspect(ctx context.Context, token string) (found introspection, err error) {
	err = a.call(ctx, http.MethodPost, "/oauth2/introspect", url.Values{"token": {token}}, &found)
	if fault.Is(err, fault.Invalid) || err == nil && (!found.Active || found.Use != "access_token") {
		err = errInvalidToken()
	}
	return found, err
}

// Caller authenticates one of Hydra's access tokens. It can fail with Unauthenticated.
func (a *Admin) Caller(ctx context.Context, accounts *account.Store, token string) (access.Caller, error) {
	found, err := a.introspect(ctx, token)
	if err != nil {
		return access.Caller{}, err
	}
	// A machine's sub is its client id.
	if found.Subject != found.ClientID || !found.Mark.ConsentedAt.IsZero() {
		return personOf(ctx, accounts, found)
	}
	if err := a.ruleOutNamesake(ctx, accounts, token, found.ClientID); err != nil {
		return access.Caller{}, err
	}
	return access.Caller{
		Scheme:  access.MachineToken,
		Subject: access.MachinePrefix + found.ClientID,
		Scopes:  found.scopes(),
	}, nil
}

func personOf(ctx context.Context, accounts *account.Store, token introspection) (access.Caller, error) {
	identity, err := accounts.Get(ctx, token.Subject)
	if fault.Is(err, fault.NotFound) {
		err = errInvalidToken()
	}
	if err != nil {
		return access.Caller{}, err
	}
	since := token.since()
	forEarlierIdentity := token.IssuedAt != 0 && since.Unix() < identity.CreatedAt.Unix()
	// Hydra hears that their access has ended only when a job has run.
	if forEarlierIdentity || !since.After(identity.RevokedAt.Time) {
		return access.Caller{}, errInvalidToken()
	}
	if identity.IsUpstream() {
		if admitted, err := accounts.Sessions.Admits(ctx, identity.Key); !admitted {
			return access.Caller{}, cmp.Or(err, errInvalidToken())
		}
	}
	return access.Caller{
		Scheme:      access.PersonToken,
		Subject:     identity.ID,
		IdentityKey: identity.Key,
		Since:       since,
		Scopes:      token.scopes(),
		Stands:      notRevokedSince(identity.Key, since),
	}, nil
}

func notRevokedSince(identityKey string, since time.Time) db.Precondition {
	return func(ctx context.Context, q db.Querier) error {
		var revoked db.Time
		err := q.Get(ctx, &revoked, `SELECT revoked_at FROM identities WHERE key = $1`, identityKey)
		if errors.Is(err, db.ErrNoRows) || err == nil && !since.After(revoked.Time) {
			return errInvalidToken()
		}
		return err
	}
}
