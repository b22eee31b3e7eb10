package signin

import (
	"context"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// Direct takes a login through all its steps in one request, so it needs no
// row. It can fail with Unauthenticated or Throttled.
func (s *Service) Direct(ctx context.Context, id, password, code string) (signedIn *session.Session, err error) {
	refused := fault.New(fault.Unauthenticated, "Session establishment failed.")
	verdict, err := s.Accounts.CheckPassword(ctx, id, password)
	if err != nil {
		return nil, err
	}
	if !verdict.Right {
		return nil, refused
	}
	identity, methods := verdict.Identity, []string{byPassword}
	if identity.HasTOTP() {
		right := false
		if code != "" {
			if right, err = s.Accounts.CheckSecondFactor(ctx, identity, code); err != nil {
				return nil, err
			}
		}
		if !right {
			refused.Message += " This identity also needs an unused TOTP code, in the field otp."
			return nil, refused
		}
		methods = append(methods, byOTP)
	}
	err = s.DB.Tx(ctx, func(tx *db.Tx) error {
		signedIn, err = s.open(ctx, tx, session.Proof{IdentityKey: identity.Key, Methods: methods}, identity.Epoch)
		return err
	})
	if fault.Is(err, fault.Invalid) { // The credentials changed meanwhile.
		return nil, refused
	}
	return signedIn, err
}
