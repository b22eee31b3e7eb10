package issuer_test

import (
	"testing"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func TestAStockClientLibraryCompletesEachGrant(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		ctx := oidc.ClientContext(t.Context(), s.HTTP)
		provider, err := oidc.NewProvider(ctx, s.Issuer())
		require.NoError(t, err)
		hooks := probe.WithHooks(s.NewHook("CUSTOMIZE_TOKEN", `{"additionalClaims":{"plan":"gold"}}`))
		person, confidential := s.NewPerson(), s.NewWebClient(hooks)

		for client, style := range map[probe.Client]oauth2.AuthStyle{
			confidential: oauth2.AuthStyleInHeader, s.NewWebClient(hooks): oauth2.AuthStyleInParams, s.NewWebClient(hooks, probe.Public): oauth2.AuthStyleAutoDetect,
		} {
			config := oauth2.Config{ClientID: client.ID, ClientSecret: client.Secret, Endpoint: provider.Endpoint(), RedirectURL: probe.RedirectURL, Scopes: []string{"openid", "email"}}
			config.Endpoint.AuthStyle = style
			verifier := oauth2.GenerateVerifier()
			back := s.NewBrowser().Open(config.AuthCodeURL("state", oauth2.S256ChallengeOption(verifier), oidc.Nonce("nonce"))).SignIn(person)
			token, err := config.Exchange(ctx, back.Param("code"), oauth2.VerifierOption(verifier))
			require.NoError(t, err)

			raw, _ := token.Extra("id_token").(string)
			idToken, err := provider.Verifier(&oidc.Config{ClientID: client.ID}).Verify(ctx, raw)
			require.NoError(t, err)
			require.NoError(t, idToken.VerifyAccessToken(token.AccessToken))
			assert.Equal(t, []string{person.ID, "nonce"}, []string{idToken.Subject, idToken.Nonce})

			token, err = config.TokenSource(ctx, &oauth2.Token{RefreshToken: token.RefreshToken}).Token()
			require.NoError(t, err)
			assert.Equal(t, "gold", s.Claims(token.AccessToken)["plan"])
			info, err := provider.UserInfo(ctx, oauth2.StaticTokenSource(token))
			require.NoError(t, err)
			assert.Equal(t, person.Email, info.Email)
		}

		token, err := (&clientcredentials.Config{ClientID: confidential.ID, ClientSecret: confidential.Secret, TokenURL: provider.Endpoint().TokenURL}).Token(ctx)
		require.NoError(t, err)
		assert.Equal(t, "gold", s.Claims(token.AccessToken)["plan"])
	}, servertest.Settings{"POSTERN_SIGNING_ALG": "RS256"})
}
