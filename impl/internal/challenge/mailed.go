package challenge

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/access"
	"github.com/postern-id/postern/impl/internal/account"
	"github.com/postern-id/postern/impl/internal/mail"
	"github.com/postern-id/postern/impl/internal/site"
	"github.com/postern-id/postern/impl/internal/vault"
)

const (
	codeLifetime             = 10 * time.Minute
	codeLabel    vault.Label = "mailed code"
)

// Mailed runs the changes that a code from a mail must confirm. Sending and
// trying a code can both fail with Throttled.
type Mailed struct {
	*Store
	Outbox *mail.Outbox
	Base   site.Base
	// RecoverURL and DeleteURL are the pages where those codes are entered.
	RecoverURL, DeleteURL string
}

type purpose struct {
	name, subject, action string
}

var (
	recovery     = purpose{"recover", "Reset your password", "choose a new password"}
	deletion     = purpose{"delete", "Confirm the deletion of your account", "delete your account for good"}
	verification = purpose{"verify", "Confirm your e-mail address", "confirm this address"}
	registration = purpose{"register", "Finish creating your account", "create your account"}
)

// ticket says what a code is good for.
type ticket struct {
	purpose
	// id is what the limits count by. One id has one code for each purpose.
	id string
	// identityKey and address are part of the code's hash, so it dies when either changes.
	identityKey, address string
}

func (m *Mailed) hash(t ticket, code string) []byte {
	return m.Vault.Hash(codeLabel, strings.Join([]string{t.name, t.identityKey, t.address, code}, "\n"))
}

// send replaces a ticket's code. With no address it mails nothing, but all else
// is the same, so that the limits do not show who has an account.
func (m *Mailed) send(ctx context.Context, t ticket, link string) error {
	number, err := rand.Int(rand.Reader, big.NewInt(1_000_000))
	if err != nil {
		return err
	}
	code := fmt.Sprintf("%06d", number)
	return m.DB.Tx(ctx, func(tx *db.Tx) error {
		// Any id costs rows, so the limit for each id alone would not bound what a stranger stores.
		if visitor := site.VisitorOf(ctx); visitor != nil && access.From(ctx).Scheme == access.Anonymous {
			if err := m.count(ctx, tx, "urn:network:"+visitor.Network(), account.CodeRequests); err != nil {
				return err
			}
		}
		if err := m.count(ctx, tx, t.id, account.Mails); err != nil {
			return err
		}
		if _, err := tx.Exec(ctx, `
			INSERT INTO mailed_codes (subject_hash, purpose, code_hash, attempts, expires_at) VALUES ($1, $2, $3, 0, $4)
			ON CONFLICT (subject_hash, purpose) DO UPDATE SET code_hash = $3, attempts = 0, expires_at = $4`,
			m.Accounts.SubjectHash(t.id), t.name, m.hash(t, code), m.Now().Add(codeLifetime)); err != nil || t.address == "" {
			return err
		}
		return m.Outbox.Send(ctx, tx, mail.Code{
			To: t.address, Subject: t.subject, Action: t.action, Code: code, Link: link, Minutes: int(codeLifetime.Minutes()),
		})
	})
}

func (m *Mailed) count(ctx context.Context, tx *db.Tx, id string, limit account.Limit) error {
	count, err := m.Accounts.Admit(ctx, tx, id, limit)
	if err != nil {
		return err
	}
	return count()
}

// redeem spends a right code and runs then with it. If then fails, the code stays good.
func (m *Mailed) redeem(ctx context.Context, t ticket, code string, then func(*db.Tx) error) (right bool, err error) {
	const live = `subject_hash = $1 AND purpose = $2 AND expires_at > $3 AND attempts < $4`
	subject, hash := m.Accounts.SubjectHash(t.id), m.hash(t, strings.Join(strings.Fields(code), ""))
	if t.address == "" {
		hash = nil // No code was mailed, so none is right.
	}
	err = m.DB.Tx(ctx, func(tx *db.Tx) error {
		count, err := m.Accounts.Admit(ctx, tx, t.id, account.WrongCodes)
		if err != nil {
			return err
		}
		spent, err := tx.Exec(ctx, `DELETE FROM mailed_codes WHERE `+live+` AND code_hash = $5`, subject, t.name, m.Now(), maxAttempts, hash)
		if right = spent == 1; err != nil {
			return err
		}
		if right {
			return then(tx)
		}
		tried, err := tx.Exec(ctx, `UPDATE mailed_codes SET attempts = attempts + 1 WHERE `+live, subject, t.name, m.Now(), maxAttempts)
		if err != nil || tried == 0 { // With no live code there was nothing to guess.
			return err
		}
		return count()
	})
	if errors.Is(err, errStale) {
		return false, nil
	}
	return right && err == nil, err
}

// errStale means that the identity's address changed while its code was being checked.
var errStale = errors.New("the address has changed")

// Forget drops an identity's codes. It is one of account.Store's OnRevoke.
func (m *Mailed) Forget(ctx context.Context, tx *db.Tx, identity account.Identity) error {
	_, err := tx.Exec(ctx, `DELETE FROM mailed_codes WHERE subject_hash = $1`, m.Accounts.SubjectHash(identity.ID))
	return err
}
