package upstream

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// discovery is the provider as it describes itself.
type discovery struct {
	provider  *oidc.Provider
	Issuer    string `json:"issuer"`
	LogoutURL string `json:"end_session_endpoint"`
}

func (s *Service) discover(ctx context.Context, p *providers) (*discovery, error) {
	if p.OIDC.Issuer == "" {
		return nil, notConfigured(OIDC)
	}
	return p.discovery.get(oidc.ClientContext(ctx, p.http), s.Now(), func(ctx context.Context) (*discovery, error) {
		issuer := strings.TrimSuffix(p.OIDC.Issuer, "/.well-known/openid-configuration")
		provider, err := oidc.NewProvider(ctx, issuer)
		if other, ok := errors.AsType[*oidc.IssuerMismatchError](err); ok {
			switch {
			case strings.Contains(other.Discovered, "{tenantid}"):
				return nil, fault.New(fault.Unavailable,
					"OIDC_ISSUER_URI is an address for many tenants. Use the tenant's own address: %s",
					other.Discovered).Because(err)
			case strings.TrimSuffix(other.Discovered, "/") == strings.TrimSuffix(issuer, "/"):
				provider, err = oidc.NewProvider(ctx, other.Discovered)
			}
		}
		if err != nil {
			return nil, unreachable(fmt.Errorf("discovery at OIDC_ISSUER_URI: %w", err))
		}
		found := &discovery{provider: provider}
		if err := provider.Claims(found); err != nil {
			return nil, unreachable(err)
		}
		return found, nil
	})
}

func (s *Service) oauthClient(p *providers, d *discovery, a attempt) *oauth2.Config {
	endpoint := d.provider.Endpoint()
	if p.OIDC.ClientSecret == "" {
		endpoint.AuthStyle = oauth2.AuthStyleInParams
	}
	return &oauth2.Config{
		ClientID:     p.OIDC.ClientID,
		ClientSecret: p.OIDC.ClientSecret,
		Endpoint:     endpoint,
		Scopes:       p.OIDC.Scopes,
		RedirectURL:  s.Base.URL(cmp.Or(a.RedirectURI, OIDCCallbackPath)),
	}
}

func (s *Service) oidcRequest(ctx context.Context, a *attempt, state string) (string, error) {
	p := s.current()
	d, err := s.discover(ctx, p)
	if err != nil {
		return "", err
	}
	a.Nonce, a.CodeVerifier = rand.Text(), oauth2.GenerateVerifier()
	// PKCE is sent whatever discovery says: a provider that lacks it ignores it.
	options := []oauth2.AuthCodeOption{oidc.Nonce(a.Nonce), oauth2.S256ChallengeOption(a.CodeVerifier)}
	if a.demand(false, p.OIDC.MaxAge); a.Switch {
		options = append(options, oauth2.SetAuthURLParam("max_age", "0"))
	} else if a.MaxAge != nil {
		options = append(options, oauth2.SetAuthURLParam("max_age", strconv.Itoa(*a.MaxAge)))
	}
	// Some providers take max_age=0 for none, and some take only one value in prompt.
	if a.MaxAge != nil && *a.MaxAge == 0 {
		options = append(options, oauth2.SetAuthURLParam("prompt", "login"))
	} else if p.OIDC.SelectAccount {
		options = append(options, oauth2.SetAuthURLParam("prompt", "select_account"))
	}
	return s.oauthClient(p, d, *a).AuthCodeURL(state, options...), nil
}

// FinishOIDC takes the query that the provider sent the visitor back with. It
// can fail with Invalid, Forbidden, NotFound or Unavailable.
func (s *Service) FinishOIDC(ctx context.Context, query url.Values) (Result, error) {
	a, err := s.spendOwn(ctx, oidcStateLabel, query.Get("state"))
	if err != nil {
		return Result{}, err
	}
	result, err := s.redeem(ctx, a, query)
	if err != nil {
		return Result{}, s.Fail(ctx, "", err)
	}
	return result, nil
}

func (s *Service) redeem(ctx context.Context, a attempt, query url.Values) (Result, error) {
	if code := query.Get("error"); code != "" {
		return Result{}, fault.New(fault.Forbidden, "The identity provider did not sign you in: %.100s. %.300s",
			code, query.Get("error_description"))
	}
	p := s.current()
	d, err := s.discover(ctx, p)
	if err != nil {
		return Result{}, err
	}
	if query.Has("iss") && query.Get("iss") != d.Issuer { // RFC 9207
		return Result{}, refused(errors.New("the callback names another issuer"))
	}

	ctx = oidc.ClientContext(ctx, p.http)
	tokens, err := s.oauthClient(p, d, a).Exchange(ctx, query.Get("code"), oauth2.VerifierOption(a.CodeVerifier))
	if answer, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		// The body may repeat the code or the secret.
		cause := fmt.Errorf("the token endpoint answered %s, %.100q", answer.Response.Status, answer.ErrorCode)
		if answer.Response.StatusCode >= http.StatusInternalServerError {
			return Result{}, unreachable(cause)
		}
		return Result{}, refused(cause)
	} else if err != nil {
		return Result{}, unreachable(err)
	}
	idToken, _ := tokens.Extra("id_token").(string)
	claims, err := s.verifyIDToken(ctx, p, d, a, idToken)
	if err != nil {
		return Result{}, refused(err)
	}
	times := stated{field: "auth_time", authenticated: claims.time("auth_time"), issued: claims.time("iat")}
	authenticatedAt, err := a.authenticatedAt(times, s.Now())
	if err != nil {
		return Result{}, err
	}
	profile, err := userInfo(ctx, d, tokens, claims)
	if err != nil {
		return Result{}, err
	}
	result := Result{Errand: a.Errand, Person: oidcPerson(d.Issuer, claims, profile), AuthenticatedAt: authenticatedAt}
	return result, s.remember(ctx, OIDC, providerSession{IDToken: idToken})
}

func (s *Service) verifyIDToken(
	ctx context.Context,
	p *providers,
	d *discovery,
	a attempt,
	text string,
) (claims Claims, err error) {
	config := &oidc.Config{ClientID: p.OIDC.ClientID, Now: s.Now}
	if p.OIDC.Algorithm != "" {
		config.SupportedSigningAlgs = []string{p.OIDC.Algorithm}
	}
	token, err := d.provider.Verifier(config).Verify(ctx, text)
	if err != nil {
		return nil, err
	}
	var more struct {
		Party string `json:"azp"`
	}
	if err := errors.Join(token.Claims(&claims), token.Claims(&more)); err != nil {
		return nil, err
	}
	switch {
	case token.Nonce != a.Nonce:
		return nil, errors.New("the ID token has another nonce")
	case token.Subject == "":
		return nil, errors.New("the ID token has no subject")
	case more.Party != "" && more.Party != p.OIDC.ClientID:
		return nil, errors.New("the ID token was issued to another client")
	}
	return claims, nil
}

// userInfo is the ID token's claims if the provider has no such endpoint.
func userInfo(ctx context.Context, d *discovery, tokens *oauth2.Token, claims Claims) (profile Claims, err error) {
	if d.provider.UserInfoEndpoint() == "" {
		return claims, nil
	}
	info, err := d.provider.UserInfo(ctx, oauth2.StaticTokenSource(tokens))
	if err != nil {
		return nil, unreachable(fmt.Errorf("userinfo: %w", err))
	}
	if info.Subject != claims.text("sub") { // OpenID Connect Core, 5.3.2
		return nil, refused(errors.New("userinfo is about someone else than the ID token"))
	}
	return profile, info.Claims(&profile)
}

// oidcPerson reads both sets of claims, because some providers put groups, or everything, only in the ID token.
func oidcPerson(issuer string, idToken, userInfo Claims) Person {
	claims := maps.Clone(idToken)
	profile := filledIn(userInfo, idToken)
	maps.Copy(claims, profile)
	return Person{
		Issuer:  issuer,
		Subject: claims.text("sub"),
		// The last two are all that AD FS sends unless it is given rules.
		Name: cmp.Or(claims.text("name"), claims.text("preferred_username"),
			claims.text("upn"), claims.text("unique_name")),
		Email:         claims.text("email"),
		EmailVerified: addressProven(issuer, claims, idToken, userInfo),
		Groups:        claims.list("groups"),
		Profile:       profile,
	}
}
