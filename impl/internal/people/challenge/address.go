package challenge

import (
	"context"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/mail"
	"github.com/postern-id/postern/impl/internal/platform/throttle"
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

// addressLinks are counted apart from the mails that strangers ask for, so that neither uses up the other.
var addressLinks = throttle.Limit{Kind: "address links", Allowed: 5, Period: linkLifetime, What: "links an hour"}

// Update is that of the accounts. If a person's token brings a new address, it also mails a
// link there, within a limit: an application with pages of its own has none for a code.
func (m *Mailed) Update(ctx context.Context, id string, profile account.Profile) (account.Identity, error) {
	var identity account.Identity
	err := m.DB.Tx(ctx, func(tx *db.Tx) (err error) {
		if identity, err = m.Accounts.UpdateIn(ctx, tx, id, profile); err != nil {
			return err
		}
		if profile.Email == nil || identity.PendingEmail == "" || identity.IsUpstream() {
			return nil
		}
		return m.sendAddressLink(ctx, tx, identity)
	})
	return identity, err
}

func (m *Mailed) sendAddressLink(ctx context.Context, tx *db.Tx, identity account.Identity) error {
	err := m.Accounts.Throttle.Count(ctx, tx, addressLinks.For(identity.Key))
	if fault.Is(err, fault.Throttled) {
		return nil // The change stands, and /account can still confirm it.
	} else if err != nil {
		return err
	}
	t := toNewAddress(identity)
	message := mail.Message{
		To:      t.address,
		Subject: t.subject,
		Action:  "make this the address of the account " + identity.ID,
		Link:    weburl.WithQuery(m.Base.URL(AddressPath), "id", identity.ID, "email", t.address),
	}
	if err := m.addLink(ctx, tx, t, &message); err != nil {
		return err
	}
	return m.Accounts.Outbox.Send(ctx, tx, message)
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

// AddressLink is what the page behind a link sends.
type AddressLink struct {
	// Address is the one that the page showed.
	ID, Address, Secret string
	// Password is the account's. Without it, an application could move the recovery to a mailbox of its own.
	Password string
}

// VerifyAddressByLink is VerifyAddress for someone who is not signed in. It can fail with Forbidden or Throttled.
func (m *Mailed) VerifyAddressByLink(ctx context.Context, link AddressLink) (bool, error) {
	if err := m.Accounts.Confirm(ctx, link.ID, link.Password); err != nil {
		return false, err
	}
	identity, err := m.Claimed(ctx, link.ID)
	if err != nil || link.Address != identity.UnconfirmedEmail() {
		return false, err
	}
	return m.VerifyAddress(ctx, identity, link.Secret)
}
