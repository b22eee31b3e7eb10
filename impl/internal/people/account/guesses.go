package account

import (
	"context"
	"fmt"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/throttle"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
)

// offAt is where guessing ends for good (NIST SP 800-63B, section 5.2.2).
const offAt = 100

var (
	// strangersPasswords are counted for each id, whether or not an identity has it.
	strangersPasswords = throttle.Limit{
		Kind:    "guesses",
		Allowed: 10,
		What:    "wrong passwords in a row",
		OffAt:   offAt,
		Off: "wrong passwords in a row, signing in is off until the account is recovered or reset. " +
			"A browser in which you have signed in before still works.",
	}
	// ownPasswords are counted for a session, or for a browser that has signed in before. No stranger adds to them.
	ownPasswords = throttle.Limit{
		Kind:    "own guesses",
		Allowed: 10,
		What:    "wrong passwords in a row",
		OffAt:   offAt,
		Off: "wrong passwords in a row from this browser, " +
			"it is turned away until the account is recovered or reset.",
	}
	// secondFactors outlast a recovery, or a mailbox would buy endless guesses at them.
	secondFactors = throttle.Limit{
		Kind:    "second factors",
		Allowed: 10,
		What:    "wrong codes in a row",
		OffAt:   offAt,
		Off:     "wrong codes in a row, two-step sign-in is closed until an administrator resets the account.",
		Lasting: true,
	}
	wrongMailedCodes = throttle.Limit{
		Kind:    "wrong codes",
		Allowed: 10,
		Period:  24 * time.Hour,
		What:    "wrong codes a day",
		OffAt:   offAt,
		Off:     "wrong codes, mailed codes are off until the next sign-in or a reset.",
	}
)

// passwordCounters returns what a guess at a password counts against. The identity is zero if nobody has the id.
func (s *Store) passwordCounters(ctx context.Context, id string, identity Identity) []throttle.Counter {
	if caller := access.From(ctx); caller.ByCookie() && caller.IdentityKey == identity.Key {
		return []throttle.Counter{ownPasswords.For(fmt.Sprint(caller.SessionKey, " ", identity.Epoch))}
	}
	if browser, known := s.knownBrowser(ctx, identity); known {
		return []throttle.Counter{ownPasswords.For(browser)}
	}
	return s.withAddress(ctx, identity, strangersPasswords.For(Fold(id)))
}

// MailedCodeCounters returns what a guess at a mailed code counts against. The identity is zero if there is none.
func (s *Store) MailedCodeCounters(ctx context.Context, id string, identity Identity) []throttle.Counter {
	return s.withAddress(ctx, identity, wrongMailedCodes.For(MailSubject(ctx, id)))
}

// MailSubject is what mails and their codes are counted by. Someone who is
// signed in is counted apart from the strangers who name their id.
func MailSubject(ctx context.Context, id string) string {
	if caller := access.From(ctx); caller.ByCookie() {
		return caller.IdentityKey
	}
	return Fold(id)
}

// withAddress adds the counter of a stranger's network address. A machine that
// relays people's guesses has one address for them all, and so is exempt.
func (s *Store) withAddress(ctx context.Context, identity Identity, own throttle.Counter) []throttle.Counter {
	v := visitor.Of(ctx)
	_, known := s.knownBrowser(ctx, identity)
	if s.GuessesPerAddress == 0 || v == nil || known || access.From(ctx).Scheme != access.Anonymous {
		return []throttle.Counter{own}
	}
	perAddress := throttle.Limit{
		Kind:    "address guesses",
		Allowed: s.GuessesPerAddress,
		Period:  time.Hour,
		What:    "wrong guesses an hour from one network address",
	}
	return []throttle.Counter{own, perAddress.For(v.Network())}
}

// recordFailure leaves out an id that nobody has: it may be a password in the wrong field.
func (s *Store) recordFailure(ctx context.Context, tx *db.Tx, identity Identity, reason string) error {
	return s.Events.Record(ctx, tx, event.LoginFailed, event.Facts{ID: identity.ID, Reason: reason})
}

// forgivePasswords forgets the wrong passwords and mailed codes that were tried on an identity.
func (s *Store) forgivePasswords(ctx context.Context, tx *db.Tx, identity Identity) error {
	if err := s.Throttle.Clear(ctx, tx, strangersPasswords.For(Fold(identity.ID))); err != nil {
		return err
	}
	return s.forgiveMailedCodes(ctx, tx, identity)
}

func (s *Store) forgiveMailedCodes(ctx context.Context, tx *db.Tx, identity Identity) error {
	return s.Throttle.Clear(ctx, tx, wrongMailedCodes.For(Fold(identity.ID)), wrongMailedCodes.For(identity.Key))
}

func (s *Store) forgiveSecondFactors(ctx context.Context, tx *db.Tx, identity Identity) error {
	return s.Throttle.Clear(ctx, tx, secondFactors.For(identity.Key))
}
