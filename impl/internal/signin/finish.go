package signin

import (
	"cmp"
	"context"
	"crypto/rand"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

// pass gives a login the attempt that needs nothing more, and a verifier in place of any earlier one.
func (s *Service) pass(ctx context.Context, login Login, a Attempt) (Outcome, error) {
	verifier := rand.Text()
	changed, err := s.DB.Exec(ctx, `
		UPDATE logins SET identity_key = $3, epoch = $4, session_key = $5, proofs = $6, verifier_hash = $7
		WHERE challenge_hash = $1 AND expires_at > $2`,
		s.challengeHash(login), s.Now(), a.Identity.Key, a.Identity.Epoch, db.Ref(a.sessionKey()), db.AsJSON(a.given),
		s.Vault.Hash(verifierLabel, verifier))
	if err == nil && changed == 0 {
		err = ErrUnknown()
	}
	next := login.Details.V.Restart.AddTo(weburl.WithQuery(s.Base.URL(FinishPath), "login_verifier", verifier))
	return Outcome{Identity: a.Identity, Next: next, verifier: verifier}, err
}

// Follow returns where an outcome takes the visitor, who is the person. If that is to the end, it does Finish for them.
func (s *Service) Follow(ctx context.Context, outcome Outcome) (location string, err error) {
	if outcome.verifier == "" {
		return outcome.Next, nil
	}
	return s.Finish(ctx, outcome.verifier)
}

// Finish spends a verifier, signs the visitor in, and returns where they go
// next. Another browser is Forbidden, and spends nothing.
func (s *Service) Finish(ctx context.Context, verifier string) (location string, err error) {
	hash := s.Vault.Hash(verifierLabel, verifier)
	login, err := s.find(ctx, "verifier_hash", hash)
	if err != nil {
		return "", err
	}
	if err := s.checkBrowser(ctx, login); err != nil {
		return "", err
	}
	a, err := s.passed(ctx, login)
	if err != nil {
		return "", err
	}
	signedIn := a.Session
	err = s.DB.Tx(ctx, func(tx *db.Tx) (err error) {
		// The identity is held before the login's row, in the order that deleting it takes.
		if len(a.given) > 0 {
			if signedIn, err = s.open(ctx, tx, a); err != nil {
				return err
			}
		}
		spent, err := tx.Exec(ctx, `DELETE FROM logins WHERE verifier_hash = $1`, hash)
		if err == nil && spent == 0 {
			return ErrUnknown()
		}
		return err
	})
	if err != nil {
		return "", err
	}
	s.Unfinished.Release(ctx, login.Purpose.kind())
	if login.Purpose == ForSession {
		return cmp.Or(login.Details.V.ReturnTo, s.Base.URL("/")), nil
	}
	return s.Endings[login.Purpose](ctx, login.Details.V, signedIn)
}

// passed returns the attempt that pass stored. If that adds to a session, the visitor must still have it.
func (s *Service) passed(ctx context.Context, login Login) (Attempt, error) {
	a := Attempt{
		Identity: account.Identity{Key: string(login.IdentityKey), Epoch: login.Epoch},
		given:    login.Proofs.V,
	}
	var err error
	if login.SessionKey != "" {
		a.Session, err = s.Sessions.Current(ctx)
	}
	if err == nil && (a.sessionKey() != string(login.SessionKey) || !a.meets(FirstFactor)) {
		err = ErrUnknown()
	}
	return a, err
}

// open signs the visitor in, unless what they showed no longer counts.
func (s *Service) open(ctx context.Context, tx *db.Tx, a Attempt) (*session.Session, error) {
	if err := s.Sessions.HoldForOpen(ctx, tx, a.Identity.Key); err != nil {
		return nil, err
	}
	identity, err := holdUnchanged(ctx, tx, a.Identity)
	if err != nil {
		return nil, err
	}
	if a.Session != nil {
		if err := s.Sessions.Keep(ctx, tx, a.Session); err != nil {
			return nil, err
		}
	}
	opened, err := s.Sessions.Open(ctx, tx, identity.Key, a.proofs())
	if err != nil {
		return nil, err
	}
	return opened, s.Accounts.Welcome(ctx, tx, identity)
}

// holdUnchanged is ErrUnknown if an identity's credentials have been changed, or its access ended, since it was read.
func holdUnchanged(ctx context.Context, tx *db.Tx, read account.Identity) (account.Identity, error) {
	identity, err := account.Hold(ctx, tx, read.Key)
	if fault.Is(err, fault.NotFound) || err == nil && identity.Epoch != read.Epoch {
		return identity, ErrUnknown()
	}
	return identity, err
}
