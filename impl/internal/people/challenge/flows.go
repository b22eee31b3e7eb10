package challenge

import (
	"cmp"
	"context"
	"net/url"
	"strings"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

// toOwner is a ticket for the last verified address.
func toOwner(p purpose, identity account.Identity) ticket {
	return ticket{purpose: p, id: identity.ID, identity: identity, address: identity.VerifiedEmail}
}

func (m *Mailed) sendToOwner(ctx context.Context, p purpose, identity account.Identity, page string) error {
	return m.send(ctx, toOwner(p, identity), weburl.WithQuery(m.Base.URL(page), "id", identity.ID))
}

func (m *Mailed) redeemAsOwner(
	ctx context.Context, p purpose, identity account.Identity, code string, then func(*db.Tx, account.Identity) error,
) (bool, error) {
	return m.redeem(ctx, toOwner(p, identity), code, func(tx *db.Tx, held account.Identity) error {
		if held.VerifiedEmail != identity.VerifiedEmail {
			return errStale
		}
		return then(tx, held)
	})
}

func checkReachable(identity account.Identity) error {
	if identity.VerifiedEmail == "" {
		return fault.New(fault.Conflict, "The identity has no verified e-mail address to send a code to.")
	}
	return nil
}

// StartRecovery mails a code for Recover. It is a Conflict without a verified address.
func (m *Mailed) StartRecovery(ctx context.Context, identity account.Identity) error {
	if err := cmp.Or(identity.CheckLocal(), checkReachable(identity)); err != nil {
		return err
	}
	return m.sendToOwner(ctx, recovery, identity, m.RecoverURL)
}

// Claimed returns the identity that a stranger says is theirs. If there is none
// that they could recover, it returns a blank one with that id, for which
// SendRecovery and Recover look the same from outside.
func (m *Mailed) Claimed(ctx context.Context, id string) (account.Identity, error) {
	identity, err := m.Accounts.Get(ctx, id)
	if fault.Is(err, fault.NotFound) || identity.CheckLocal() != nil {
		return account.Identity{ID: id}, nil
	}
	return identity, err
}

// SendRecovery is StartRecovery for a stranger, who must not learn whether it sent anything.
func (m *Mailed) SendRecovery(ctx context.Context, claimed account.Identity) error {
	if err := m.pace(ctx); err != nil {
		return err
	}
	return m.sendToOwner(ctx, recovery, claimed, m.RecoverURL)
}

// pace costs as much as a password check. That bounds the rows that strangers
// can make, and drowns the time that a real mail adds.
func (m *Mailed) pace(ctx context.Context) error {
	_, err := m.Accounts.Hasher.Verify(ctx, "", "")
	return err
}

// Recover sets a new password if the code is right, and ends all sessions and tokens.
func (m *Mailed) Recover(ctx context.Context, identity account.Identity, code, newPassword string) (bool, error) {
	hash, err := m.Accounts.HashPassword(ctx, newPassword)
	if err != nil {
		return false, err
	}
	return m.redeemAsOwner(ctx, recovery, identity, code, func(tx *db.Tx, held account.Identity) error {
		return m.Accounts.Recover(ctx, tx, held, hash)
	})
}

// StartDeletion mails a code for Delete. It can fail with Forbidden, and is a Conflict without a verified address.
func (m *Mailed) StartDeletion(ctx context.Context, identity account.Identity) error {
	if err := cmp.Or(account.CheckProtected(ctx, m.DB, identity), checkReachable(identity)); err != nil {
		return err
	}
	return m.sendToOwner(ctx, deletion, identity, m.DeleteURL)
}

// Delete removes the identity if the code is right. It is a Conflict for the last administrator.
func (m *Mailed) Delete(ctx context.Context, identity account.Identity, code string) (bool, error) {
	return m.redeemAsOwner(ctx, deletion, identity, code, func(tx *db.Tx, held account.Identity) error {
		return m.Accounts.Remove(ctx, tx, held)
	})
}

// toNewcomer counts by the address, under a name that no form can carry and that no other
// mailbox folds to. Otherwise a stranger could use up its mails without any arriving.
func toNewcomer(address string) ticket {
	address = strings.TrimSpace(address)
	return ticket{purpose: registration, id: "\x00" + url.PathEscape(address), address: address}
}

// StartRegistration mails a code for Register. It can fail with Invalid.
func (m *Mailed) StartRegistration(ctx context.Context, address string) error {
	t := toNewcomer(address)
	var problems fault.Problems
	problems.Name("email", t.address)
	account.CheckEmail(&problems, "email", t.address)
	if err := problems.Err(); err != nil {
		return err
	}
	if err := m.pace(ctx); err != nil {
		return err
	}
	return m.send(ctx, t, weburl.WithQuery(m.Base.URL("/register"), "email", t.address))
}

// Register makes an identity with a verified address if the code is right. An
// id that was ever in use is a Conflict: applications would take it for the same person.
func (m *Mailed) Register(ctx context.Context, draft account.Draft, code string) (bool, error) {
	// Many applications take a sub that looks like an address for that address.
	if strings.Contains(draft.ID, "@") && account.Fold(draft.ID) != account.Fold(draft.Email) {
		return false, fault.Field("id", "may have an @ only if it is your own address")
	}
	identity, err := m.Accounts.Prepare(ctx, draft)
	if err != nil {
		return false, err
	}
	identity.VerifiedEmail = identity.Email
	return m.redeem(ctx, toNewcomer(identity.Email), code, func(tx *db.Tx, _ account.Identity) error {
		if err := m.Accounts.Insert(ctx, tx, identity); err != nil {
			return err
		}
		retired, err := m.Accounts.WasDeleted(ctx, tx, identity.ID)
		if err == nil && retired {
			return fault.New(fault.Conflict, "The id %q is taken.", identity.ID)
		}
		return err
	})
}
