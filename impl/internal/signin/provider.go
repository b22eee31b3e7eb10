package signin

import (
	"context"
	"net/url"
	"slices"

	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/providers/upstream"
)

var byProvider = kind{name: "provider", method: session.ByProvider, meets: FirstFactor}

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
func (s *Service) BeginUpstream(
	ctx context.Context, login Login, protocol upstream.Protocol, redirectURI string,
) (string, error) {
	if !slices.Contains(s.Providers(), protocol) {
		return "", fault.New(fault.NotFound, "There is no such identity provider to sign in with.")
	}
	current, err := s.Sessions.Current(ctx)
	if err != nil {
		return "", err
	}
	login.Details.V.Restart.Keep(ctx)
	demand := login.Details.V.Demand
	return s.Upstream.Begin(ctx, upstream.Start{
		Errand:      upstream.Errand{LoginChallenge: login.Challenge},
		Protocol:    protocol,
		RedirectURI: redirectURI,
		MaxAge:      demand.MaxAge,
		Force:       demand.Again,
		// If the session here was not the one wanted, the one at the provider may not be either.
		Switch: current != nil && login.SessionKey == "" && demand.MaxAge == nil,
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
	return s.Offer(ctx, login, providersWord(result))
}

// providersWord is an answer that package upstream has checked, the demand included.
type providersWord upstream.Result

func (w providersWord) check(ctx context.Context, s *Service, a Attempt) (Attempt, bool, error) {
	person := w.Person
	vouched := account.Vouched{
		Issuer:        person.Issuer,
		Subject:       person.Subject,
		Provider:      s.Upstream.NameOf(person.Issuer),
		Name:          person.Name,
		Email:         person.Email,
		EmailVerified: person.EmailVerified,
		Groups:        person.Groups,
	}
	if !person.IsOn(s.Upstream.Settings.Current().Upstream.Allow) {
		return a, false, s.turnAway(ctx, vouched)
	}
	identity, err := s.Accounts.Mirror(ctx, vouched)
	return provedBy(identity, byProvider.at(w.AuthenticatedAt)), err == nil, err
}

// turnAway keeps what the provider now says of someone who has been let in before, so that Admits goes by it.
func (s *Service) turnAway(ctx context.Context, person account.Vouched) error {
	id := account.UpstreamName(person.Issuer, person.Subject)
	known, err := s.Accounts.Get(ctx, id)
	if err == nil && known.ID == id {
		_, err = s.Accounts.Mirror(ctx, person)
	}
	if err != nil && !fault.Is(err, fault.NotFound) {
		return err
	}
	return s.Upstream.Fail(ctx, id, fault.New(fault.Forbidden,
		"Your identity provider knows you, but your account there is not allowed to sign in here."))
}

// Admits reports whether the settings still let someone in, going by what their
// provider said at their last sign-in. Sessions and tokens count only while they do.
func (s *Service) Admits(ctx context.Context, identityKey string) (bool, error) {
	identity, err := s.Accounts.ByKey(ctx, identityKey)
	if fault.Is(err, fault.NotFound) {
		return false, nil
	}
	if err != nil || !identity.IsUpstream() {
		return err == nil, err
	}
	allow := s.Upstream.Settings.Current().Upstream.Allow
	if allow.IsEmpty() {
		return false, nil
	}
	if configured, err := s.Upstream.StillVouches(ctx, identity.Provider, identity.ID); !configured {
		return false, err
	}
	person := upstream.Person{Email: identity.Email}
	if person.IsOn(allow) {
		return true, nil
	}
	person.Groups, err = s.Accounts.MirroredGroups(ctx, identity, allow.Groups)
	return person.IsOn(allow), err
}
