package login

import (
	"context"
	"net/url"
	"slices"

	"github.com/postern-id/postern/impl/internal/account"
	"github.com/postern-id/postern/impl/internal/fault"
	"github.com/postern-id/postern/impl/internal/session"
	"github.com/postern-id/postern/impl/internal/upstream"
)

// ForBroker is the purpose of a login that answers a program's request. A
// provider answers such a request by itself, with no login and no identity.
const ForBroker Purpose = "broker"

// Providers lists the upstream providers that can finish a login: none, unless
// POSTERN_UPSTREAM_ALLOW lets someone in.
func (s *Service) Providers() []upstream.Protocol {
	if s.Upstream.Settings.Current().Upstream.Allow.IsEmpty() {
		return nil
	}
	return s.Upstream.Configured()
}

// BeginUpstream returns the provider's address to send the visitor to. An OIDC
// provider sends them back to redirectURI, or to /oidc/callback if that is "".
// It can fail with NotFound, Unavailable or Throttled.
func (s *Service) BeginUpstream(ctx context.Context, login Login, protocol upstream.Protocol, redirectURI string) (string, error) {
	if !slices.Contains(s.Providers(), protocol) {
		return "", fault.New(fault.NotFound, "There is no such identity provider to sign in with.")
	}
	current, err := s.Sessions.Current(ctx)
	if err != nil {
		return "", err
	}
	return s.Upstream.Begin(ctx, upstream.Start{
		Errand: upstream.Errand{LoginChallenge: login.Challenge}, Protocol: protocol, RedirectURI: redirectURI,
		// If the session here was not good enough, the one at the provider is not either.
		Force: current != nil && login.SessionKey == "",
	})
}

// FinishOIDC takes the query that the OIDC provider sent the visitor back with.
// The outcome has a Next unless there is an error: Invalid, Forbidden, NotFound,
// Conflict or Unavailable.
func (s *Service) FinishOIDC(ctx context.Context, query url.Values) (Outcome, error) {
	result, err := s.Upstream.FinishOIDC(ctx, query)
	if err != nil {
		return Outcome{}, err
	}
	return s.PassUpstream(ctx, result)
}

// PassUpstream passes the login that a provider has answered, if its person is allowed in.
func (s *Service) PassUpstream(ctx context.Context, result upstream.Result) (Outcome, error) {
	login, err := s.FindOwn(ctx, result.LoginChallenge)
	if err != nil {
		return Outcome{}, err
	}
	person := result.Person
	if !person.IsOn(s.Upstream.Settings.Current().Upstream.Allow) {
		return Outcome{}, s.Upstream.Fail(ctx, account.UpstreamName(person.Issuer, person.Subject),
			fault.New(fault.Forbidden, "Your identity provider knows you, but your account there is not allowed to sign in here."))
	}
	identity, err := s.Accounts.Mirror(ctx, account.Vouched{
		Issuer: person.Issuer, Subject: person.Subject, Name: person.Name, Groups: person.Groups,
		Email: person.Email, EmailVerified: person.EmailVerified != nil && *person.EmailVerified,
	})
	if err != nil {
		return Outcome{}, err
	}
	return s.pass(ctx, login, identity, []string{session.ByProvider})
}
