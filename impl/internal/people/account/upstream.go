package account

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// Vouched is what an upstream provider says of a person.
type Vouched struct {
	// Issuer is a URI that no local name can begin with.
	Issuer, Subject string
	// Provider names the provider in the settings.
	Provider    string
	Name, Email string
	// EmailVerified is nil if the provider does not say.
	EmailVerified *bool
	Groups        []string
}

// UpstreamName is what Postern calls a provider's person or group.
func UpstreamName(issuer, name string) string { return issuer + "/" + name }

// Mirror makes or refreshes the identity of a provider's person. It goes by
// issuer and subject alone, never by address. It can fail with Forbidden or Conflict.
func (s *Store) Mirror(ctx context.Context, person Vouched) (identity Identity, err error) {
	id := UpstreamName(person.Issuer, person.Subject)
	if person.Subject == "" || !isExactUpstreamName(id) {
		return Identity{}, fault.New(fault.Forbidden,
			"The identity provider gave no lasting id for you that fits on one line of %d characters.", fault.MaxName)
	}
	err = s.DB.Tx(ctx, func(tx *db.Tx) error {
		if err := tx.Lock(ctx, namesLock); err != nil {
			return err
		}
		identity, err = find(ctx, tx, id)
		switch {
		case fault.Is(err, fault.NotFound):
			identity = person.describe(Identity{Key: db.NewKey(), ID: id, CreatedAt: db.Time{Time: s.Now()}})
			err = s.Insert(ctx, tx, identity)
		case err == nil:
			was := identity
			if identity = person.describe(was); !identity.sameProfile(was) {
				err = s.saveProfile(ctx, tx, identity)
			}
		}
		if err != nil {
			return err
		}
		return mirrorGroups(ctx, tx, identity.Key, person)
	})
	return identity, err
}

// SignOutUpstream ends the sessions of someone whom their provider has signed out, if they have an identity.
func (s *Store) SignOutUpstream(ctx context.Context, issuer, subject string) error {
	identity, err := find(ctx, s.DB, UpstreamName(issuer, subject))
	switch {
	case fault.Is(err, fault.NotFound):
		return nil
	case err != nil:
		return err
	}
	return s.DB.Tx(ctx, func(tx *db.Tx) error { return s.Sessions.EndAll(ctx, tx, identity.Key) })
}

// isExactUpstreamName is false for a name that Fold would confuse with another.
func isExactUpstreamName(name string) bool {
	var problems fault.Problems
	problems.Name("name", name)
	return len(problems) == 0 && IsUpstreamName(name) && name == strings.TrimSpace(name)
}

// describe leaves out what Postern would not take from anyone else either.
func (v Vouched) describe(identity Identity) Identity {
	usable := func(name, email string) bool {
		var problems fault.Problems
		problems.Line("name", name)
		CheckEmail(&problems, "email", email)
		return len(problems) == 0
	}
	identity.Name, identity.Provider = "", v.Provider
	identity.Email, identity.VerifiedEmail, identity.PendingEmail = "", "", ""
	if usable(v.Name, "") {
		identity.Name = v.Name
	}
	switch {
	case !usable("", v.Email):
	case v.EmailVerified == nil:
		identity.Email = v.Email
	case *v.EmailVerified:
		identity.Email, identity.VerifiedEmail = v.Email, v.Email
	default: // The person may have typed anyone's.
		identity.PendingEmail = v.Email
	}
	return identity
}

// mirrorGroups replaces the provider's groups, and leaves those that were given here.
func mirrorGroups(ctx context.Context, tx *db.Tx, identityKey string, person Vouched) error {
	if _, err := tx.Exec(ctx, `
		DELETE FROM memberships WHERE identity_key = $1 AND substr(group_name, 1, length(CAST($2 AS TEXT))) = $2`,
		identityKey, UpstreamName(person.Issuer, "")); err != nil {
		return err
	}
	for _, group := range person.Groups {
		name := UpstreamName(person.Issuer, group)
		if group == "" || !isExactUpstreamName(name) {
			continue
		}
		// Applications would take a member of a group that is named like a person for that person.
		if _, err := find(ctx, tx, name); err == nil {
			continue
		} else if !fault.Is(err, fault.NotFound) {
			return err
		}
		_, groupErr := tx.Exec(ctx, `INSERT INTO groups (name, folded_name) VALUES ($1, $1) ON CONFLICT DO NOTHING`,
			name)
		_, err := tx.Exec(ctx,
			`INSERT INTO memberships (identity_key, group_name) VALUES ($1, $2) ON CONFLICT DO NOTHING`,
			identityKey, name)
		if err := errors.Join(groupErr, err); err != nil {
			return err
		}
	}
	return nil
}

// MirroredGroups returns those of a provider's groups, by its own names, that it last gave a person.
func (s *Store) MirroredGroups(ctx context.Context, identity Identity, names []string) ([]string, error) {
	var direct []string
	err := s.DB.Select(ctx, &direct, `SELECT group_name FROM memberships WHERE identity_key = $1`, identity.Key)
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		return !slices.ContainsFunc(direct, func(group string) bool {
			issuer, named := strings.CutSuffix(group, UpstreamName("", name))
			return named && strings.HasPrefix(identity.ID, UpstreamName(issuer, ""))
		})
	}), err
}
