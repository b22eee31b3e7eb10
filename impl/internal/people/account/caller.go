package account

import (
	"context"
	"errors"
	"slices"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// described is what applications are told about a person.
type described struct {
	db.Match
	Key    string  `db:"key"`
	ID     string  `db:"id"`
	Name   string  `db:"name"`
	Email  string  `db:"email"`
	Groups db.List `db:"held_groups"`

	SessionKey string  `db:"session_key"`
	Since      db.Time `db:"authenticated_at"`
	Until      db.Time `db:"expires_at"`
}

// Applications trust the address that they are given, so an unverified one is left out.
var describedColumns = `i.key, i.id, i.name, verified_email AS email, ` + heldBy("i.key") + ` AS held_groups`

var signedInQuery = `
	SELECT ` + describedColumns + `, s.key AS session_key, authenticated_at, expires_at, cookie_hash AS matched
	FROM sessions s JOIN identities i ON i.key = s.identity_key WHERE cookie_hash`

func (d described) fill(caller *access.Caller) {
	caller.Subject, caller.IdentityKey, caller.Name, caller.Email = d.ID, d.Key, d.Name, d.Email
	caller.Groups = slices.Clone(d.Groups)
	slices.Sort(caller.Groups)
}

// SignedIn returns the person behind the visitor's cookie, or an anonymous
// caller. It writes nothing, and one query finds their groups, however deep they nest.
func (s *Store) SignedIn(ctx context.Context) (access.Caller, error) {
	hash, err := s.Sessions.CookieHash(ctx)
	if hash == nil {
		return access.Caller{}, err
	}
	found, err := db.GetGrouped[described](ctx, s.DB, signedInQuery, hash)
	if errors.Is(err, db.ErrNoRows) || err == nil && !found.Until.After(s.Now()) {
		return access.Caller{}, nil
	}
	if err != nil {
		return access.Caller{}, err
	}
	if IsUpstreamName(found.ID) {
		if admitted, err := s.Sessions.Admits(ctx, found.Key); !admitted {
			return access.Caller{}, err
		}
	}
	caller := access.Caller{
		Scheme:     access.SessionCookie,
		SessionKey: found.SessionKey,
		Since:      found.Since.Time,
		Until:      found.Until.Time,
		Admin:      IsAdmin(found.Groups),
		Stands:     s.Sessions.Stands(found.SessionKey),
	}
	if caller.Admin {
		caller.Stands = stillAdmin(found.Key, caller.Stands)
	}
	found.fill(&caller)
	return caller, nil
}

func stillAdmin(identityKey string, signedIn db.Precondition) db.Precondition {
	return func(ctx context.Context, q db.Querier) error {
		if err := signedIn(ctx, q); err != nil {
			return err
		}
		groups, err := heldGroups(ctx, q, identityKey)
		if err == nil && !IsAdmin(groups) {
			return fault.New(fault.Forbidden, "You are no longer a member of %s.", Admins)
		}
		return err
	}
}

// Describe adds the name, address and groups to a person who came with a token. It never makes them an administrator.
func (s *Store) Describe(ctx context.Context, caller access.Caller) (access.Caller, error) {
	var found described
	err := s.DB.Get(ctx, &found, `SELECT `+describedColumns+` FROM identities i WHERE i.key = $1`, caller.IdentityKey)
	if errors.Is(err, db.ErrNoRows) {
		return access.Caller{}, nil
	}
	found.fill(&caller)
	return caller, err
}
