package main

import (
	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/mockwebhook"
)

func (t *tour) tokens() {
	const answer = `{"removeScopes":["email"],"additionalClaims":{"plan":"gold"}}`
	receiver := t.NewReceiver(mockwebhook.Config{Issuer: t.Issuer(), HookName: "Billing"})
	receiver.Reply(mockwebhook.Reply{Body: answer})

	t.step("An operator registers a web hook: POST /api/v1/configuration/web-hooks")
	hook := configuration.NewWebHook{
		ID:                   new("billing"),
		Type:                 "CUSTOMIZE_TOKEN",
		Name:                 "Billing",
		BaseURI:              receiver.BaseURI(),
		AuthenticationMethod: "JWT",
	}
	t.Created(t.Config.CreateWebHook(t.Ctx, hook))
	t.show(hook)

	t.step("And a client that uses it: POST /api/v1/configuration/web-clients")
	client := probe.WebClient{
		ClientID:                   "shop",
		Name:                       "Shop",
		GrantTypes:                 []configuration.GrantType{"AUTHORIZATION_CODE"},
		RedirectURL:                new(probe.RedirectURL),
		ClientAuthenticationMethod: new(configuration.WebClientAuthenticationPKCE),
		AccessTokenFormat:          new(configuration.AccessTokenFormatJWT),
		WebHookIDs:                 &[]string{"billing"},
	}
	t.Created(t.Config.CreateWebClient(t.Ctx, client))
	t.show(client)

	t.step("Maya signs in to the shop, which uses golang.org/x/oauth2 and coreos/go-oidc.")
	t.person = t.AddPerson(probe.Person{
		ID:       "maya",
		Password: "a long walk by the river",
		Name:     "Maya Okafor",
		Email:    "maya@example.com",
	})
	ctx := oidc.ClientContext(t.Ctx, t.HTTP)
	provider, err := oidc.NewProvider(ctx, t.Issuer())
	t.Must(err)
	shop := oauth2.Config{
		ClientID:    "shop",
		Endpoint:    provider.Endpoint(),
		RedirectURL: probe.RedirectURL,
		Scopes:      []string{"openid", "profile", "email"},
	}
	verifier := oauth2.GenerateVerifier()
	authorize := shop.AuthCodeURL("cart", oauth2.S256ChallengeOption(verifier))
	back := t.NewBrowser().Open(authorize).SignIn(t.person).Submit("decision", "allow")
	t.note("She gives her password, consents, and returns to %s with a code.", probe.RedirectURL)
	token, err := shop.Exchange(ctx, back.Param("code"), oauth2.VerifierOption(verifier))
	t.Must(err)

	call := receiver.Calls()[0]
	t.step("Before the shop got its token, Postern asked the hook: POST %s", call.Path)
	t.note("%s", call.Body)
	t.note("The hook checked Postern's JWT against %s/v1/keys:", t.Issuer())
	t.note("  sub %s, scope %s", call.JWT.Subject, call.JWT.Scopes)
	t.note("It answered %s", answer)

	t.step("The access token has the hook's claim, and has lost the scope email.")
	t.show(t.Claims(token.AccessToken))
}
