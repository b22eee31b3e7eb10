package upstream

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"net/http"

	"github.com/crewjam/saml"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/vault"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

const (
	sessionLabel     vault.Label = "upstream session"
	logoutStateLabel vault.Label = "saml logout state"
)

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

// LogoutURL returns the address that signs the visitor out at a provider. It is
// "" if they did not sign in there, or if the provider has none.
func (s *Service) LogoutURL(ctx context.Context, protocol Protocol) (string, error) {
	session, err := s.forget(ctx, protocol)
	switch {
	case session == nil || err != nil:
		return "", err
	case protocol == OIDC:
		return s.endSessionURL(ctx, session.IDToken, s.Base.String())
	}
	return s.samlLogoutURL(ctx, *session)
}

func (s *Service) samlLogoutURL(ctx context.Context, session providerSession) (string, error) {
	sp, err := s.serviceProvider(ctx, s.current())
	if err != nil {
		return "", err
	}
	destination := sp.GetSLOBindingLocation(saml.HTTPRedirectBinding)
	if destination == "" || session.NameID.Value == "" {
		return "", nil
	}
	request, err := sp.MakeLogoutRequest(destination, session.NameID.Value)
	if err != nil {
		return "", err
	}
	request.NameID = &session.NameID // Exactly as the provider wrote it.
	if session.Index != "" {
		request.SessionIndex = &saml.SessionIndex{Value: session.Index}
	}
	state := rand.Text()
	location, err := sp.RedirectLogoutRequestURL(request, state)
	if err != nil {
		return "", err
	}
	return location.String(), s.save(ctx, logoutStateLabel, state, attempt{Began: s.Now(), Nonce: request.ID})
}

// OIDCLogoutURL is LogoutURL with an address to come back to, and for any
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

// SAMLLogout is a logout message that a provider has sent.
type SAMLLogout struct {
	// Person has the Issuer and Subject of someone whom the provider is signing out.
	// It is zero if the message only confirms a logout that Postern asked for.
	Person Person
	// Reply is the address that confirms it to the provider, or "".
	Reply string
}

// ReceiveSAMLLogout checks a request whose form has been parsed. The library
// inflates no message past 1 MiB. It can fail with Invalid, NotFound or Unavailable.
func (s *Service) ReceiveSAMLLogout(ctx context.Context, r *http.Request) (SAMLLogout, error) {
	sp, err := s.serviceProvider(ctx, s.current())
	if err != nil {
		return SAMLLogout{}, err
	}
	invalid := fault.New(fault.Invalid,
		"The identity provider's logout message could not be accepted. You may still be signed in there.")
	if !r.Form.Has("SAMLRequest") {
		asked, err := s.spend(ctx, logoutStateLabel, r.Form.Get("RelayState"))
		if err == nil {
			_, err = sp.ParseLogoutResponse(r, []string{asked.Nonce})
		}
		if err != nil {
			return SAMLLogout{}, invalid.Because(samlReason(err))
		}
		return SAMLLogout{}, nil
	}
	request, err := sp.ValidateLogoutRequest(r)
	if err != nil || request.NameID == nil {
		return SAMLLogout{}, invalid.Because(samlReason(err))
	}
	logout := SAMLLogout{Person: Person{Issuer: samlIssuer(sp.IDPMetadata.EntityID), Subject: request.NameID.Value}}
	if sp.GetSLOBindingLocation(saml.HTTPRedirectBinding) == "" {
		return logout, nil
	}
	reply, err := sp.MakeRedirectLogoutResponse(request.ID, r.Form.Get("RelayState"))
	if err == nil {
		logout.Reply = reply.String()
	}
	return logout, err
}
