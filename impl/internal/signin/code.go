package signin

import (
	"context"
	"time"

	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/challenge"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

const secondStepLifetime = 5 * time.Minute

var (
	byTOTP       = kind{name: "totp", method: "otp", meets: SecondFactor}
	byBackupCode = kind{name: "backup_code", method: "otp", meets: SecondFactor}
)

// Code is a TOTP code or a backup code, as typed. It is for Direct: a login asks for its code in a step.
type Code string

func (c Code) check(ctx context.Context, s *Service, a Attempt) (Attempt, bool, error) {
	if c == "" {
		return a, false, nil
	}
	verdict, err := s.Accounts.CheckSecondFactor(ctx, a.Identity, string(c))
	return s.withCode(a, verdict), verdict.Right, err
}

func (s *Service) withCode(a Attempt, verdict account.CodeVerdict) Attempt {
	switch {
	case !verdict.Right:
		return a
	case verdict.Backup:
		return a.with(byBackupCode.at(s.Now()))
	}
	return a.with(byTOTP.at(s.Now()))
}

// askForCode opens a login's second step. The identity API has that as a challenge, so
// the attempt waits there. That serves Hydra's logins too, which have no row.
func (s *Service) askForCode(ctx context.Context, login Login, a Attempt) (Outcome, error) {
	step, err := s.Challenges.Create(ctx, a.Identity, challenge.Details{
		Audience:   "idp",
		CodeType:   challenge.TOTP,
		RedirectTo: s.PageOf(login),
		Login:      login.Challenge,
		SessionKey: a.sessionKey(),
		Proofs:     a.given,
	}, "", secondStepLifetime)
	next := weburl.WithQuery(s.Base.URL(s.VerifyURL), "otp_challenge", step.ID)
	if s.VerifyURL == VerifyPath {
		next = login.Details.V.Restart.AddTo(next)
	}
	return Outcome{Identity: a.Identity, TOTP: true, Next: next}, err
}

// OfferStep goes on with a login if its own second step has been answered. Any other challenge passes nothing.
func (s *Service) OfferStep(ctx context.Context, login Login, step challenge.Challenge) (Outcome, error) {
	verdict, err := s.Challenges.Spend(ctx, step, login.Challenge)
	if !verdict.Right {
		return Outcome{}, err
	}
	a, err := s.attemptOn(ctx, step.SessionKey)
	if err != nil {
		return Outcome{}, err
	}
	a.Identity, a.given = step.Identity, step.Proofs
	if step.SessionKey == "" && step.Proofs == nil { // Before schema 8 a step had no proofs, and followed a password.
		a = a.with(byPassword.at(step.CreatedAt))
	}
	outcome, err := s.advance(ctx, login, s.withCode(a, verdict))
	outcome.TOTP = true
	return outcome, err
}

// OfferCode tries a TOTP or backup code in a login's second step. It can fail with Throttled.
func (s *Service) OfferCode(ctx context.Context, login Login, step challenge.Challenge, code string) (Outcome, error) {
	if right, err := s.Challenges.Verify(ctx, step, code); !right {
		return Outcome{}, err
	}
	return s.OfferStep(ctx, login, step)
}

// SetUpTOTP turns TOTP on for a session's person, who shows their password and the app's first code.
// That steps the session up. It returns their backup codes, and can fail with Invalid, Forbidden or Throttled.
func (s *Service) SetUpTOTP(
	ctx context.Context, sessionKey string, owner Password, secret, code string,
) ([]string, error) {
	if err := s.Accounts.Confirm(ctx, owner.ID, owner.Password); err != nil {
		return nil, err
	}
	codes, err := s.Accounts.SetUpTOTP(ctx, owner.ID, secret, code)
	if err != nil {
		return nil, err
	}
	return codes, s.Sessions.Reprove(ctx, sessionKey, session.Proofs{byPassword.at(s.Now()), byTOTP.at(s.Now())})
}
