package signin

import (
	"context"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// Evidence is what a person offers as one proof.
type Evidence interface {
	// check returns the attempt with that proof in it, if it is right.
	check(ctx context.Context, s *Service, a Attempt) (next Attempt, right bool, err error)
}

// Outcome is how far one step took a login.
type Outcome struct {
	// Identity is zero if the step found nobody.
	Identity account.Identity
	// Next is where the browser goes. It is empty if the step failed.
	Next string
	// TOTP says that the login has a second step. Before that is answered, Next leads only there.
	TOTP bool

	// verifier is set if Next is the page that finishes the login.
	verifier string
}

// Direct takes an attempt through all its steps in one request, so it needs no
// row. It can fail with Unauthenticated or Throttled.
func (s *Service) Direct(ctx context.Context, offers ...Evidence) (signedIn *session.Session, err error) {
	var a Attempt
	for i, right := 0, true; right && i < len(offers) && a.Needs() != Nothing; i++ {
		if a, right, err = offers[i].check(ctx, s, a); err != nil {
			return nil, err
		}
	}
	refused := fault.New(fault.Unauthenticated, "Session establishment failed.")
	switch a.Needs() {
	case FirstFactor:
		return nil, refused
	case SecondFactor:
		refused.Message += " This identity also needs an unused TOTP code, in the field otp."
		return nil, refused
	}
	err = s.DB.Tx(ctx, func(tx *db.Tx) error {
		signedIn, err = s.open(ctx, tx, a)
		return err
	})
	if fault.IsExpired(err) { // The credentials changed meanwhile.
		return nil, refused
	}
	return signedIn, err
}

// Offer tries a first factor in a login. It can fail with Throttled.
func (s *Service) Offer(ctx context.Context, login Login, evidence Evidence) (Outcome, error) {
	if login.hydra.Handled != "" {
		return Outcome{Next: login.hydra.Handled}, nil
	}
	a, right, err := evidence.check(login.asItsBrowser(ctx), s, Attempt{})
	if !right {
		return Outcome{Identity: a.Identity}, err
	}
	return s.advance(ctx, login, a)
}

// asItsBrowser lets a team's own page tell a known browser from a stranger's, as Postern's does.
func (l Login) asItsBrowser(ctx context.Context) context.Context {
	if access.From(ctx).Scheme == access.Anonymous {
		return ctx
	}
	return account.Relayed(ctx, l.Details.V.Marks)
}

// Resume takes a login as far as it gets with no question: by the session that its browser
// had, or else by a second step that has been answered. That step's id may be "".
func (s *Service) Resume(ctx context.Context, login Login, stepID string) (Outcome, error) {
	if login.Purpose == ForHydra {
		if outcome, err := s.resumeInHydra(ctx, login); err != nil || outcome.Next != "" {
			return outcome, err
		}
	}
	a, err := s.attemptOn(ctx, string(login.SessionKey))
	switch {
	case err != nil:
		return Outcome{}, err
	case a.Needs() != Nothing && stepID != "":
		step, err := s.Challenges.Get(ctx, stepID)
		if err != nil {
			return Outcome{}, err
		}
		return s.OfferStep(ctx, login, step)
	case a.Needs() == FirstFactor:
		return Outcome{}, nil
	}
	return s.advance(ctx, login, a)
}

// advance leads an attempt that has just got further to what it needs next.
func (s *Service) advance(ctx context.Context, login Login, a Attempt) (Outcome, error) {
	switch need := a.Needs(); {
	case need == FirstFactor: // The session that it added to has ended.
		return Outcome{}, ErrUnknown()
	case need == SecondFactor:
		return s.askForCode(ctx, login, a)
	case login.Purpose == ForHydra:
		return s.passInHydra(ctx, login, a)
	}
	return s.pass(ctx, login, a)
}
