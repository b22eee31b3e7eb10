package upstream

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/crewjam/saml"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/vault"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

const sessionLabel vault.Label = "upstream session"

// providerSession is what a provider needs to be told to end a person's session with it.
type providerSession struct {
	IDToken string
	NameID  saml.NameID
	Index   string
}

// remember goes by the browser, because a sign-in for the broker opens no session of Postern's.
func (s *Service) remember(ctx context.Context, protocol Protocol, session providerSession) error {
	plain, err := json.Marshal(session)
	if err != nil {
		return err
	}
	_, err = s.DB.Exec(ctx, `
		INSERT INTO upstream_sessions (browser_hash, protocol, sealed, expires_at) VALUES ($1, $2, $3, $4)
		ON CONFLICT (browser_hash, protocol) DO UPDATE SET sealed = $3, expires_at = $4`,
		s.browserHash(ctx), protocol, s.Vault.Seal(sessionLabel, plain),
		s.Now().Add(s.Settings.Current().SessionLifetime))
	return err
}

// forget returns the visitor's session with a provider, or nil if none is known.
func (s *Service) forget(ctx context.Context, protocol Protocol) (session *providerSession, err error) {
	err = s.take(ctx, &session, sessionLabel,
		`DELETE FROM upstream_sessions WHERE browser_hash = $1 AND protocol = $2 AND expires_at > $3 RETURNING sealed`,
		s.browserHash(ctx), protocol, s.Now())
	if errors.Is(err, db.ErrNoRows) {
		return nil, nil
	}
	return session, err
}

// Logout returns the trip that signs the visitor out at a provider. It is zero
// if they did not sign in there, or if the provider has no address for it.
func (s *Service) Logout(ctx context.Context, protocol Protocol) (Trip, error) {
	session, err := s.forget(ctx, protocol)
	switch {
	case session == nil || err != nil:
		return Trip{}, err
	case protocol == OIDC:
		address, err := s.endSessionURL(ctx, session.IDToken, s.Base.String())
		return Trip{URL: address}, err
	}
	return s.samlLogoutRequest(ctx, *session)
}

// OIDCLogoutURL is Logout with an address to come back to, and for any
// visitor: if their sign-in is not known, only the ID token is left out.
func (s *Service) OIDCLogoutURL(ctx context.Context, returnTo string) (string, error) {
	session, err := s.forget(ctx, OIDC)
	if err != nil {
		return "", err
	}
	if session == nil {
		session = &providerSession{}
	}
	return s.endSessionURL(ctx, session.IDToken, returnTo)
}

func (s *Service) endSessionURL(ctx context.Context, idToken, returnTo string) (string, error) {
	p := s.current()
	d, err := s.discover(ctx, p)
	if err != nil || d.LogoutURL == "" {
		return "", err
	}
	return weburl.WithQuery(d.LogoutURL, "client_id", p.OIDC.ClientID, "id_token_hint", idToken,
		"post_logout_redirect_uri", returnTo), nil
}
