package account

import (
	"context"
	"fmt"
	"strings"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/mail"
)

// Profile is a change of name or address. A nil field stays as it is.
type Profile struct {
	Name, Email *string
}

// Update changes a profile. It can fail with Invalid or Forbidden.
func (s *Store) Update(ctx context.Context, id string, profile Profile) (identity Identity, err error) {
	err = s.DB.Tx(ctx, func(tx *db.Tx) (err error) {
		identity, err = s.UpdateIn(ctx, tx, id, profile)
		return err
	})
	return identity, err
}

// UpdateIn is Update as a part of a transaction.
func (s *Store) UpdateIn(ctx context.Context, tx *db.Tx, id string, profile Profile) (Identity, error) {
	was, err := getHeld(ctx, tx, id)
	if err != nil {
		return was, err
	}
	identity := was
	var problems fault.Problems
	if profile.Name != nil {
		identity.Name = *profile.Name
		problems.Line("name", identity.Name)
	}
	if profile.Email != nil {
		address := strings.TrimSpace(*profile.Email)
		CheckEmail(&problems, "email", address)
		identity.enter(address, access.From(ctx))
	}
	if err := problems.Err(); err != nil || identity.sameProfile(was) {
		return identity, err
	}
	if err := CheckProtected(ctx, tx, was); err != nil {
		return was, err
	}
	return identity, s.replaceProfile(ctx, tx, was, identity)
}

// enter takes an address for as much as its source is worth.
func (i *Identity) enter(address string, from access.Caller) {
	i.PendingEmail = ""
	switch {
	case vouchesForAddresses(from):
		i.Email, i.VerifiedEmail = address, address
	case !from.IsPerson() || address == i.VerifiedEmail:
		i.Email = address
	case address == "":
		i.Email = i.VerifiedEmail
	case address != i.Email:
		// Applications link accounts by address, and many ignore email_verified.
		i.PendingEmail = address
	}
}

func (i Identity) sameProfile(other Identity) bool {
	return i.Name == other.Name && i.Email == other.Email && i.VerifiedEmail == other.VerifiedEmail &&
		i.PendingEmail == other.PendingEmail && i.Provider == other.Provider
}

// ConfirmAddress makes a held identity's unconfirmed address its verified one.
func (s *Store) ConfirmAddress(ctx context.Context, tx *db.Tx, was Identity) error {
	identity, address := was, was.UnconfirmedEmail()
	identity.Email, identity.VerifiedEmail, identity.PendingEmail = address, address, ""
	return s.replaceProfile(ctx, tx, was, identity)
}

// replaceProfile also tells the old address if recovery no longer goes there.
func (s *Store) replaceProfile(ctx context.Context, tx *db.Tx, was, identity Identity) error {
	if err := s.saveProfile(ctx, tx, identity); err != nil {
		return err
	}
	if was.VerifiedEmail == "" || strings.EqualFold(was.VerifiedEmail, identity.VerifiedEmail) {
		return nil
	}
	change := "has been replaced by " + identity.VerifiedEmail
	if identity.VerifiedEmail == "" {
		change = "has been removed"
	}
	return s.Outbox.Send(ctx, tx, mail.Message{
		To:      was.VerifiedEmail,
		Subject: "The address of your account has changed",
		Notice: fmt.Sprintf("On the account %s, this address %s. Mail to reset the password no longer comes here.",
			identity.ID, change),
	})
}

func (s *Store) saveProfile(ctx context.Context, tx *db.Tx, identity Identity) error {
	if _, err := tx.Exec(ctx, `
		UPDATE identities SET name = $2, email = $3, verified_email = $4, pending_email = $5, provider = $6
		WHERE key = $1`,
		identity.Key, identity.Name, identity.Email, identity.VerifiedEmail, identity.PendingEmail, identity.Provider,
	); err != nil {
		return err
	}
	return s.record(ctx, tx, event.IdentityUpdated, identity, "profile")
}
