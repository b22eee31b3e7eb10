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
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/mail"
	"github.com/postern-id/postern/impl/internal/platform/throttle"
	"github.com/postern-id/postern/impl/internal/platform/vault"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

const (
	codeLifetime = 10 * time.Minute
	// linkLifetime is the period of the limit on mails. So whenever strangers have used
	// that up, the owner has a mail whose link works.
	linkLifetime = time.Hour
	// longestCode tells a code from the secret of a link.
	longestCode = 20

	codeLabel vault.Label = "mailed code"
)

var (
	mails = throttle.Limit{Kind: "mails", Allowed: 5, Period: linkLifetime, What: "mails an hour"}
	// codeRequests are counted for a network, whichever ids it names. They leave room for an office behind one address.
	codeRequests = throttle.Limit{
		Kind:    "code requests",
		Allowed: 1000,
		Period:  time.Hour,
		What:    "codes an hour from one network address",
	}
)

// Mailed runs the changes that a code from a mail must confirm. Sending and
// trying a code can both fail with Throttled.
type Mailed struct {
	*Store
	Base weburl.Base
	// RecoverURL and DeleteURL are the pages where those codes are entered.
	RecoverURL, DeleteURL string
}

type purpose struct {
	name, subject, action string
	// public says that strangers can use up the tries at its code, so the mail also has a link that needs none.
	public bool
}

var (
	recovery     = purpose{"recover", "Reset your password", "choose a new password", true}
	deletion     = purpose{"delete", "Confirm the deletion of your account", "delete your account for good", true}
	verification = purpose{"verify", "Confirm your e-mail address", "confirm this address", false}
	registration = purpose{"register", "Finish creating your account", "create your account", true}
)

// ticket says what a code is good for.
type ticket struct {
	purpose
	// id is what the limits count by. One id has one code for each purpose.
	id string
	// The identity's key and the address are part of the code's hash, so it dies when either changes.
	identity account.Identity
	address  string
}

func (m *Mailed) hash(t ticket, code string) []byte {
	return m.Vault.Hash(codeLabel, strings.Join([]string{t.name, t.identity.Key, t.address, code}, "\n"))
}

// subject stands for an id in tables that also hold ids that nobody has.
func (m *Mailed) subject(id string) []byte { return m.Accounts.Throttle.Hash(account.Fold(id)) }

// send replaces a ticket's code, and leaves its earlier links. With no address it mails
// nothing, but all else is the same, so that the limits do not show who has an account.
func (m *Mailed) send(ctx context.Context, t ticket, page string) error {
	number, err := rand.Int(rand.Reader, big.NewInt(1_000_000))
	if err != nil {
		return err
	}
	message := mail.Message{
		To:      t.address,
		Subject: t.subject,
		Action:  t.action,
		Code:    fmt.Sprintf("%06d", number),
		Minutes: int(codeLifetime.Minutes()),
		Link:    page,
	}
	return m.DB.Tx(ctx, func(tx *db.Tx) error {
		if err := m.Accounts.Throttle.Count(ctx, tx, mailCounters(ctx, t)...); err != nil {
			return t.offerLink(err)
		}
		if _, err := tx.Exec(ctx, `
			INSERT INTO mailed_codes (subject_hash, purpose, code_hash, attempts, expires_at) VALUES ($1, $2, $3, 0, $4)
			ON CONFLICT (subject_hash, purpose) DO UPDATE SET code_hash = $3, attempts = 0, expires_at = $4`,
			m.subject(t.id), t.name, m.hash(t, message.Code), m.Now().Add(codeLifetime)); err != nil {
			return err
		}
		if t.public {
			if err := m.addLink(ctx, tx, t, &message); err != nil {
				return err
			}
		}
		if t.address == "" {
			return nil
		}
		return m.Accounts.Outbox.Send(ctx, tx, message)
	})
}

// addLink gives a message's link a secret, with which it needs no code.
func (m *Mailed) addLink(ctx context.Context, tx *db.Tx, t ticket, message *mail.Message) error {
	secret := rand.Text()
	message.Link, message.LinkMinutes = weburl.WithQuery(message.Link, "token", secret), int(linkLifetime.Minutes())
	_, err := tx.Exec(ctx, `INSERT INTO mailed_links (hash, subject_hash, purpose, expires_at) VALUES ($1, $2, $3, $4)`,
		m.hash(t, secret), m.subject(t.id), t.name, m.Now().Add(linkLifetime))
	return err
}

func mailCounters(ctx context.Context, t ticket) (counters []throttle.Counter) {
	// Any id costs rows, so the limit for each id alone would not bound what a stranger stores.
	if v := visitor.Of(ctx); v != nil && access.From(ctx).Scheme == access.Anonymous {
		counters = append(counters, codeRequests.For("urn:network:"+v.Network()))
	}
	return append(counters, mails.For(account.MailSubject(ctx, t.id)))
}

// offerLink adds the way out to a limit that strangers may have reached.
func (t ticket) offerLink(err error) error {
	if refusal := fault.From(err); refusal.Kind == fault.Throttled && t.public {
		refusal.Message += " If you have had a mail from us in the last hour, open the link in it."
	}
	return err
}

// redeem spends a right code, or the secret of a link, and runs then with the
// ticket's identity held. If then fails, the code stays good.
func (m *Mailed) redeem(
	ctx context.Context, t ticket, code string, then func(*db.Tx, account.Identity) error,
) (right bool, err error) {
	code = strings.Join(strings.Fields(code), "")
	judge, hash := m.judgeCode, m.hash(t, code)
	if len(code) > longestCode {
		judge = m.judgeLink
	}
	if t.address == "" {
		hash = nil // Nothing was mailed, so nothing is right.
	}
	err = m.DB.Tx(ctx, func(tx *db.Tx) (err error) {
		// Held first, as when its access is ended, which also drops these rows.
		if t.identity.Key != "" {
			if t.identity, err = account.Hold(ctx, tx, t.identity.Key); err != nil {
				return err
			}
		}
		if right, err = judge(ctx, tx, t, hash); !right || err != nil {
			return err
		}
		for _, table := range mailedTables {
			if _, err := tx.Exec(ctx, `DELETE FROM `+table+` WHERE subject_hash = $1 AND purpose = $2`,
				m.subject(t.id), t.name); err != nil {
				return err
			}
		}
		return then(tx, t.identity)
	})
	if errors.Is(err, errStale) || fault.Is(err, fault.NotFound) {
		return false, nil
	}
	return right && err == nil, err
}

// judgeLink counts nothing: the secret is too long to guess.
func (m *Mailed) judgeLink(ctx context.Context, tx *db.Tx, _ ticket, hash []byte) (bool, error) {
	spent, err := tx.Exec(ctx, `DELETE FROM mailed_links WHERE hash = $1 AND expires_at > $2`, hash, m.Now())
	return spent == 1, err
}

func (m *Mailed) judgeCode(ctx context.Context, tx *db.Tx, t ticket, hash []byte) (bool, error) {
	const live = `subject_hash = $1 AND purpose = $2 AND expires_at > $3 AND attempts < $4`
	count, err := m.Accounts.Throttle.Admit(ctx, tx, m.Accounts.MailedCodeCounters(ctx, t.id, t.identity)...)
	if err != nil {
		return false, t.offerLink(err)
	}
	spent, err := tx.Exec(ctx, `DELETE FROM mailed_codes WHERE `+live+` AND code_hash = $5`,
		m.subject(t.id), t.name, m.Now(), maxAttempts, hash)
	if err != nil || spent == 1 {
		return spent == 1, err
	}
	tried, err := tx.Exec(ctx, `UPDATE mailed_codes SET attempts = attempts + 1 WHERE `+live,
		m.subject(t.id), t.name, m.Now(), maxAttempts)
	if err != nil || tried == 0 { // With no live code there was nothing to guess.
		return false, err
	}
	return false, count()
}

// errStale means that the identity's address changed while its code was being checked.
var errStale = errors.New("the address has changed")

var mailedTables = [...]string{"mailed_codes", "mailed_links"}

// Forget drops the codes and links that were mailed to an identity. It is an account.Revoker.
func (m *Mailed) Forget(ctx context.Context, tx *db.Tx, identity account.Identity, _ account.Spared) error {
	for _, table := range mailedTables {
		if _, err := tx.Exec(ctx, `DELETE FROM `+table+` WHERE subject_hash = $1`, m.subject(identity.ID)); err != nil {
			return err
		}
	}
	return nil
}
