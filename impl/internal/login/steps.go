package login

import (
	"cmp"
	"context"
	"crypto/rand"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/account"
	"github.com/postern-id/postern/impl/internal/fault"
	"github.com/postern-id/postern/impl/internal/session"
	"github.com/postern-id/postern/impl/internal/site"
)

// FinishPath is the page that calls Finish.
const FinishPath = "/login/finish"

// The ways to prove oneself, in the words of RFC 8176.
const (
	byPassword = "pwd"
	byOTP      = "otp"
)

// Outcome is how far one step took a login.
type Outcome struct {
	// Identity is zero if the step found nobody.
	Identity account.Identity
	// Next is where the browser goes. It is empty if the step failed.
	Next string
	// TOTP says that the login has a second step. After a password, Next leads only there.
	TOTP bool
}

// Resume passes a login whose browser was already signed in.
func (s *Service) Resume(ctx context.Context, login Login) (Outcome, error) {
	if login.Purpose == ForHydra {
		return s.resumeInHydra(ctx, login)
	}
	if login.SessionKey == "" {
		return Outcome{}, nil
	}
	signedIn, err := s.Sessions.ByKey(ctx, string(login.SessionKey))
	if signedIn == nil {
		return Outcome{}, err
	}
	identity, err := s.Accounts.ByKey(ctx, signedIn.IdentityKey)
	if err != nil {
		return Outcome{}, err
	}
	return s.pass(ctx, login, identity, nil)
}

// Password tries a password. It can fail with Throttled.
func (s *Service) Password(ctx context.Context, login Login, id, password string) (Outcome, error) {
	verdict, err := s.Accounts.CheckPassword(ctx, id, password)
	if err != nil || !verdict.Right {
		return Outcome{Identity: verdict.Identity}, err
	}
	if verdict.Identity.HasTOTP() {
		return s.askForCode(ctx, login, verdict.Identity)
	}
	return s.pass(ctx, login, verdict.Identity, []string{byPassword})
}

// pass gives the login a verifier, in place of any earlier one. No methods
// means that the login's session vouches for the person.
func (s *Service) pass(ctx context.Context, login Login, identity account.Identity, methods db.List) (Outcome, error) {
	if login.Purpose == ForHydra {
		return s.passInHydra(ctx, login, identity, methods)
	}
	verifier := rand.Text()
	changed, err := s.DB.Exec(ctx, `
		UPDATE logins SET identity_key = $2, methods = $3, verifier_hash = $4, epoch = $6 WHERE challenge_hash = $1 AND expires_at > $5`,
		s.challengeHash(login), identity.Key, methods, s.Vault.Hash(verifierLabel, verifier), s.Now(), identity.Epoch)
	if err == nil && changed == 0 {
		err = ErrUnknown()
	}
	return Outcome{Identity: identity, Next: site.WithQuery(s.Base.URL(FinishPath), "login_verifier", verifier)}, err
}

// Finish spends a verifier, signs the visitor in, and returns where they go
// next. Another browser is Forbidden, and spends nothing.
func (s *Service) Finish(ctx context.Context, verifier string) (location string, err error) {
	var login Login
	var signedIn *session.Session
	err = s.DB.Tx(ctx, func(tx *db.Tx) error {
		if err := tx.Get(ctx, &login, `DELETE FROM logins WHERE verifier_hash = $1 AND expires_at > $2 RETURNING `+columns,
			s.Vault.Hash(verifierLabel, verifier), s.Now()); err != nil {
			return fault.IfMissing(err, fault.Invalid, "%s", ErrUnknown())
		}
		if err := s.checkBrowser(ctx, login); err != nil || len(login.Methods) == 0 {
			return err
		}
		signedIn, err = s.open(ctx, tx, string(login.IdentityKey), login.Epoch, login.Methods)
		return err
	})
	if err == nil && signedIn == nil {
		signedIn, err = s.Sessions.ByKey(ctx, string(login.SessionKey))
	}
	switch {
	case err != nil:
		return "", err
	case signedIn == nil:
		return "", ErrUnknown()
	case login.Purpose == ForSession:
		return cmp.Or(login.Details.V.ReturnTo, s.Base.URL("/")), nil
	}
	return s.Endings[login.Purpose](ctx, login.Details.V, signedIn)
}

// open signs the visitor in, unless the credentials that they showed have been changed since.
func (s *Service) open(ctx context.Context, tx *db.Tx, identityKey string, epoch int, methods []string) (*session.Session, error) {
	identity, err := account.Hold(ctx, tx, identityKey)
	if fault.Is(err, fault.NotFound) || err == nil && identity.Epoch != epoch {
		return nil, ErrUnknown()
	}
	if err != nil {
		return nil, err
	}
	return s.Sessions.Open(ctx, tx, identityKey, methods)
}
