package signin

import (
	"context"
	"time"

	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/challenge"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

const secondStepLifetime = 5 * time.Minute

// askForCode follows a right password where TOTP is on. The login itself does not move.
func (s *Service) askForCode(ctx context.Context, login Login, identity account.Identity) (Outcome, error) {
	step, err := s.Challenges.Create(ctx, identity, challenge.Details{
		Audience: "idp", CodeType: challenge.TOTP, Login: login.Challenge,
		RedirectTo: weburl.WithQuery(s.Base.URL(s.LoginURL), "login_challenge", login.Challenge),
	}, "", secondStepLifetime)
	return Outcome{Identity: identity, TOTP: true, Next: weburl.WithQuery(s.Base.URL(s.VerifyURL), "otp_challenge", step.ID)}, err
}

// Code tries a TOTP or backup code in a login's second step.
func (s *Service) Code(ctx context.Context, login Login, step challenge.Challenge, code string) (Outcome, error) {
	if right, err := s.Challenges.Verify(ctx, step, code); !right {
		return Outcome{}, err
	}
	return s.Verified(ctx, login, step)
}

// Verified passes a login whose second step has been verified. Any other challenge passes nothing.
func (s *Service) Verified(ctx context.Context, login Login, step challenge.Challenge) (Outcome, error) {
	if spent, err := s.Challenges.Spend(ctx, step, login.Challenge); !spent {
		return Outcome{}, err
	}
	outcome, err := s.pass(ctx, login, step.Identity, []string{byPassword, byOTP})
	outcome.TOTP = true
	return outcome, err
}
