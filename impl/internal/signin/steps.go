package signin

import (
	"cmp"
	"context"
	"crypto/rand"
	"slices"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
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
	verdict, err := s.Accounts.CheckPassword(login.asItsBrowser(ctx), id, password)
	if err != nil || !verdict.Right {
		return Outcome{Identity: verdict.Identity}, err
	}
	if verdict.Identity.HasTOTP() {
		return s.askForCode(ctx, login, verdict.Identity)
	}
	return s.pass(ctx, login, verdict.Identity, []string{byPassword})
}

// asItsBrowser lets a team's own page tell a known browser from a stranger's, as Postern's does.
func (l Login) asItsBrowser(ctx context.Context) context.Context {
	if access.From(ctx).Scheme == access.Anonymous {
		return ctx
	}
	return account.Relayed(ctx, l.Details.V.Marks)
}

// pass gives the login a verifier, in place of any earlier one. No methods
// means that the login's session vouches for the person.
func (s *Service) pass(ctx context.Context, login Login, identity account.Identity, methods db.List) (Outcome, error) {
	if login.Purpose == ForHydra {
		return s.passInHydra(ctx, login, identity, methods)
	}
	if !slices.Contains(methods, session.ByProvider) {
		login.AuthenticatedAt = db.Time{} // A provider may have passed this login before.
	}
	verifier := rand.Text()
	changed, err := s.DB.Exec(ctx, `
		UPDATE logins SET identity_key = $2, methods = $3, verifier_hash = $4, epoch = $6, authenticated_at = $7
		WHERE challenge_hash = $1 AND expires_at > $5`,
		s.challengeHash(login), identity.Key, methods, s.Vault.Hash(verifierLabel, verifier), s.Now(), identity.Epoch, login.AuthenticatedAt)
	if err == nil && changed == 0 {
		err = ErrUnknown()
	}
	return Outcome{Identity: identity, Next: weburl.WithQuery(s.Base.URL(FinishPath), "login_verifier", verifier)}, err
}

// Finish spends a verifier, signs the visitor in, and returns where they go
// next. Another browser is Forbidden, and spends nothing.
func (s *Service) Finish(ctx context.Context, verifier string) (location string, err error) {
	var login Login
	var signedIn *session.Session
	hash := s.Vault.Hash(verifierLabel, verifier)
	if err := s.DB.Get(ctx, &login, `SELECT `+columns+` FROM logins WHERE verifier_hash = $1 AND expires_at > $2`, hash, s.Now()); err != nil {
		return "", fault.IfMissing(err, fault.Invalid, "%s", ErrUnknown())
	}
	if err := s.checkBrowser(ctx, login); err != nil {
		return "", err
	}
	err = s.DB.Tx(ctx, func(tx *db.Tx) (err error) {
		// The identity is held before the login's row, in the order that deleting it takes.
		if len(login.Methods) > 0 {
			proof := session.Proof{IdentityKey: string(login.IdentityKey), Methods: login.Methods, At: login.AuthenticatedAt.Time}
			if signedIn, err = s.open(ctx, tx, proof, login.Epoch); err != nil {
				return err
			}
		}
		spent, err := tx.Exec(ctx, `DELETE FROM logins WHERE verifier_hash = $1`, hash)
		if err == nil && spent == 0 {
			return ErrUnknown()
		}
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
func (s *Service) open(ctx context.Context, tx *db.Tx, proof session.Proof, epoch int) (*session.Session, error) {
	if err := s.Sessions.HoldForOpen(ctx, tx, proof.IdentityKey); err != nil {
		return nil, err
	}
	identity, err := holdUnchanged(ctx, tx, proof.IdentityKey, epoch)
	if err != nil {
		return nil, err
	}
	opened, err := s.Sessions.Open(ctx, tx, proof)
	if err != nil {
		return nil, err
	}
	return opened, s.Accounts.Welcome(ctx, tx, identity)
}

// holdUnchanged is ErrUnknown if an identity's credentials have been changed, or its access ended, since an epoch.
func holdUnchanged(ctx context.Context, tx *db.Tx, key string, epoch int) (account.Identity, error) {
	identity, err := account.Hold(ctx, tx, key)
	if fault.Is(err, fault.NotFound) || err == nil && identity.Epoch != epoch {
		return identity, ErrUnknown()
	}
	return identity, err
}
