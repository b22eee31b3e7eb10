package challenge

import (
	"context"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/mail"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

// AddressPath is the page behind the link that confirms a new address.
const AddressPath = "/address"

func toNewAddress(identity account.Identity) ticket {
	return ticket{purpose: verification, id: identity.ID, identity: identity, address: identity.UnconfirmedEmail()}
}

// StartVerification mails a code to a signed-in person's unconfirmed address.
func (m *Mailed) StartVerification(ctx context.Context, identity account.Identity) error {
	return m.send(ctx, toNewAddress(identity), m.Base.URL("/account"))
}

// Update is that of the accounts. If a person's token leaves an address unconfirmed, it also mails a link
// there: an application with pages of its own has none for a code. It can also fail with Throttled.
func (m *Mailed) Update(ctx context.Context, id string, profile account.Profile) (account.Identity, error) {
	var identity account.Identity
	err := m.DB.Tx(ctx, func(tx *db.Tx) (err error) {
		if identity, err = m.Accounts.UpdateIn(ctx, tx, id, profile); err != nil {
			return err
		}
		t := toNewAddress(identity)
		if !access.From(ctx).IsPerson() || profile.Email == nil || t.address == "" || identity.IsUpstream() {
			return nil
		}
		if err := m.Accounts.Throttle.Count(ctx, tx, mailCounters(ctx, t)...); err != nil {
			return err
		}
		message := mail.Message{
			To:      t.address,
			Subject: t.subject,
			Action:  "make this the address of the account " + identity.ID,
			Link:    weburl.WithQuery(m.Base.URL(AddressPath), "id", identity.ID),
		}
		if err := m.addLink(ctx, tx, t, &message); err != nil {
			return err
		}
		return m.Accounts.Outbox.Send(ctx, tx, message)
	})
	return identity, err
}

// VerifyAddress marks a person's address as theirs if the code is right. For a member of
// admins it is Forbidden unless they are signed in, since a token may have asked for the link.
func (m *Mailed) VerifyAddress(ctx context.Context, identity account.Identity, code string) (bool, error) {
	return m.redeem(ctx, toNewAddress(identity), code, func(tx *db.Tx, held account.Identity) error {
		if held.UnconfirmedEmail() != identity.UnconfirmedEmail() {
			return errStale
		}
		if err := account.CheckProtected(ctx, tx, held); err != nil {
			return err
		}
		return m.Accounts.ConfirmAddress(ctx, tx, held)
	})
}

// VerifyAddressByLink is VerifyAddress for a stranger, who must not use up the tries at a code.
func (m *Mailed) VerifyAddressByLink(ctx context.Context, identity account.Identity, secret string) (bool, error) {
	if !isLink(secret) {
		return false, nil
	}
	return m.VerifyAddress(ctx, identity, secret)
}
