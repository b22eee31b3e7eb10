package oauth

import (
	"context"
	"net/http"
	"net/url"
	"strings"

	"github.com/go-jose/go-jose/v4"
	"github.com/zitadel/oidc/v3/pkg/oidc"
	"github.com/zitadel/oidc/v3/pkg/op"

	gen "github.com/postern-id/postern/gen/oauth"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/apps/issuer"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// server translates between the library's requests and the issuer.
type server struct {
	op.UnimplementedServer
	issuer *issuer.Issuer
}

func respond[T any](ctx context.Context, body T, err error) (*op.Response, error) {
	if err != nil {
		return nil, failure(ctx, err)
	}
	return op.NewResponse(body), nil
}

func (s *server) Discovery(context.Context, *op.Request[struct{}]) (*op.Response, error) {
	base := s.issuer.URL()
	return op.NewResponse(gen.Discovery{
		Issuer:                base,
		JWKSURI:               base + keysPath,
		AuthorizationEndpoint: base + authorizePath,
		TokenEndpoint:         base + tokenPath,
		UserinfoEndpoint:      base + userInfoPath,
		IntrospectionEndpoint: base + introspectPath,
		RevocationEndpoint:    base + revokePath,
		EndSessionEndpoint:    base + logoutPath,

		ScopesSupported: []string{"openid", "profile", "email", "groups", "offline_access"},
		ClaimsSupported: strings.Fields(
			"sub iss aud azp exp iat auth_time amr sid nonce name preferred_username email email_verified groups",
		),
		ResponseTypesSupported:           []string{"code"},
		ResponseModesSupported:           []string{"query", "fragment"},
		GrantTypesSupported:              []string{"authorization_code", "refresh_token", "client_credentials"},
		SubjectTypesSupported:            []string{"public"},
		IDTokenSigningAlgValuesSupported: client.Distinct([]string{s.issuer.Keys.Algorithm(), "RS256", "ES256"}),
		TokenEndpointAuthMethodsSupported: []string{
			"client_secret_basic", "client_secret_post", "private_key_jwt", "none",
		},
		TokenEndpointAuthSigningAlgValuesSupported: contract.Texts[string](client.AssertionAlgorithms()),
		CodeChallengeMethodsSupported:              []string{"S256"},
		PromptValuesSupported:                      issuer.Prompts(),
		AuthorizationResponseIssParameterSupported: true,
	}), nil
}

func (s *server) Keys(ctx context.Context, _ *op.Request[struct{}]) (*op.Response, error) {
	published, err := s.issuer.Keys.Published(ctx)
	set := jose.JSONWebKeySet{Keys: make([]jose.JSONWebKey, len(published))}
	for i := 0; err == nil && i < len(published); i++ {
		set.Keys[i], err = published[i].JWK()
	}
	return respond(ctx, set, err)
}

// VerifyAuthRequest settles whether the redirect URI can be trusted with an answer.
func (s *server) VerifyAuthRequest(
	ctx context.Context, r *op.Request[oidc.AuthRequest],
) (*op.ClientRequest[oidc.AuthRequest], error) {
	c, err := s.issuer.Clients.Find(ctx, r.Data.ClientID)
	switch {
	case fault.Is(err, fault.NotFound):
		err = fault.Field("client_id", "is missing, or is not a known client")
	case err == nil && !c.AllowsRedirect(r.Data.RedirectURI):
		err = fault.Field("redirect_uri", "is missing, or is not one of the addresses registered for this client")
	}
	if err != nil {
		return nil, failure(ctx, err)
	}
	// The library would refuse a request that relies on default scopes, and give the
	// wrong error for another response type. Authorize reads both from the form.
	r.Data.Scopes, r.Data.ResponseType = []string{oidc.ScopeOpenID}, oidc.ResponseTypeCode
	return &op.ClientRequest[oidc.AuthRequest]{Request: r, Client: libraryClient{c}}, nil
}

func (s *server) Authorize(ctx context.Context, r *op.ClientRequest[oidc.AuthRequest]) (*op.Redirect, error) {
	location, err := "", checkSupported(r.Form)
	if err == nil {
		location, err = s.issuer.Authorize(ctx, unwrap(r.Client), issuer.Authorization{
			Request: issuer.Request{
				RedirectURI:   r.Data.RedirectURI,
				Scopes:        scopes(r.Form),
				State:         r.Data.State,
				Nonce:         r.Data.Nonce,
				CodeChallenge: r.Data.CodeChallenge,
				ResponseMode:  string(r.Data.ResponseMode),
				Prompt:        client.Distinct(r.Data.Prompt),
				HookContext:   hookContext(r.Form),
			},
			CodeChallengeMethod: string(r.Data.CodeChallengeMethod),
			MaxAge:              r.Data.MaxAge,
			LoginHint:           r.Data.LoginHint,
			IDTokenHint:         r.Data.IDTokenHint,
			Address:             issuer.Path + authorizePath + "?" + r.Form.Encode(),
		})
	}
	switch {
	case err == nil:
		return op.NewRedirect(location), nil
	case fault.From(err).Code != "":
		// With no status of its own, an error goes to the redirect URI.
		return nil, wire(ctx, fault.From(err))
	}
	return nil, failure(ctx, err)
}

func checkSupported(form url.Values) error {
	for _, name := range []string{"request", "request_uri"} {
		if form.Has(name) {
			return fault.New(fault.Invalid, "The parameter %s is not supported.", name).
				WithCode(name + "_not_supported")
		}
	}
	switch form.Get("response_type") {
	case "code":
		return nil
	case "":
		return fault.New(fault.Invalid, "response_type is required.").WithCode("invalid_request")
	}
	return fault.New(fault.Invalid, "response_type must be code.").WithCode("unsupported_response_type")
}

func scopes(form url.Values) []string { return strings.Fields(form.Get("scope")) }

func hookContext(form url.Values) map[string][]string {
	params := map[string][]string{}
	for name, values := range form {
		if key, ok := strings.CutPrefix(name, hookContextPrefix); ok {
			params[key] = values
		}
	}
	return params
}

func (s *server) EndSession(ctx context.Context, r *op.Request[oidc.EndSessionRequest]) (*op.Redirect, error) {
	location, err := s.issuer.Logout(ctx, issuer.Logout{
		IDTokenHint: r.Data.IdTokenHint,
		ClientID:    r.Data.ClientID,
		RedirectURI: r.Data.PostLogoutRedirectURI,
		State:       r.Data.State,
		Address:     issuer.Path + logoutPath + "?" + r.Form.Encode(),
	})
	if err != nil {
		return nil, failure(ctx, err)
	}
	return op.NewRedirect(location), nil
}

func (s *server) VerifyClient(ctx context.Context, r *op.Request[op.ClientCredentials]) (op.Client, error) {
	c, err := s.authenticate(ctx, r.Header, r.Form, r.Data)
	if err != nil {
		return nil, failure(ctx, err)
	}
	return libraryClient{c}, nil
}

func (s *server) authenticate(
	ctx context.Context, header http.Header, form url.Values, sent *op.ClientCredentials,
) (c *client.Client, err error) {
	switch _, _, basic := (&http.Request{Header: header}).BasicAuth(); {
	case sent.ClientAssertion != "":
		// OpenID Connect Core, section 9, requires a jti; RFC 7523 does not.
		grant := oidc.GrantType(form.Get("grant_type"))
		needsID := grant == oidc.GrantTypeCode || grant == oidc.GrantTypeRefreshToken
		c, err = s.issuer.Clients.ByAssertion(ctx, sent.ClientAssertion, needsID)
	case sent.ClientSecret != "" && basic:
		c, err = s.issuer.Clients.ByBasic(ctx, sent.ClientID, sent.ClientSecret)
	case sent.ClientSecret != "":
		c, err = s.issuer.Clients.BySecret(ctx, sent.ClientID, sent.ClientSecret)
	default:
		c, err = s.issuer.Clients.ByID(ctx, sent.ClientID)
	}
	if err == nil && form.Has("client_id") && form.Get("client_id") != c.ID {
		return nil, fault.New(fault.Unauthenticated, "client_id is not the client that authenticated.")
	}
	return c, err
}

func (s *server) CodeExchange(ctx context.Context, r *op.ClientRequest[oidc.AccessTokenRequest]) (*op.Response, error) {
	tokens, err := s.issuer.Exchange(ctx, unwrap(r.Client), issuer.CodeExchange{
		Code:        r.Data.Code,
		RedirectURI: r.Data.RedirectURI,
		Verifier:    r.Data.CodeVerifier,
	})
	return respond(ctx, showTokens(tokens), err)
}

func (s *server) RefreshToken(
	ctx context.Context, r *op.ClientRequest[oidc.RefreshTokenRequest],
) (*op.Response, error) {
	tokens, err := s.issuer.Refresh(ctx, unwrap(r.Client), r.Data.RefreshToken, scopes(r.Form))
	return respond(ctx, showTokens(tokens), err)
}

func (s *server) ClientCredentialsExchange(
	ctx context.Context, r *op.ClientRequest[oidc.ClientCredentialsRequest],
) (*op.Response, error) {
	tokens, err := s.issuer.ClientCredentials(ctx, unwrap(r.Client), scopes(r.Form))
	return respond(ctx, showTokens(tokens), err)
}

func showTokens(tokens issuer.Tokens) gen.Tokens {
	return gen.Tokens{
		AccessToken:  tokens.Access,
		TokenType:    "bearer",
		ExpiresIn:    int(tokens.ExpiresIn),
		Scope:        strings.Join(tokens.Scopes, " "),
		RefreshToken: contract.Optional(tokens.Refresh),
		IDToken:      contract.Optional(tokens.ID),
	}
}

func (s *server) Introspect(ctx context.Context, r *op.Request[op.IntrospectionRequest]) (*op.Response, error) {
	c, err := s.authenticate(ctx, r.Header, r.Form, r.Data.ClientCredentials)
	if err != nil {
		return nil, failure(ctx, err)
	}
	description, err := s.issuer.Introspect(ctx, c, r.Data.Token)
	return respond(ctx, description, err)
}

func (s *server) UserInfo(ctx context.Context, r *op.Request[oidc.UserInfoRequest]) (*op.Response, error) {
	claims, err := s.issuer.UserInfo(ctx, r.Data.AccessToken)
	return respond(ctx, claims, err)
}

func (s *server) Revocation(ctx context.Context, r *op.ClientRequest[oidc.RevocationRequest]) (*op.Response, error) {
	return respond(ctx, struct{}{}, s.issuer.Revoke(ctx, unwrap(r.Client), r.Data.Token))
}
