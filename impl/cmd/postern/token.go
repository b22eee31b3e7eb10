package main

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/go-jose/go-jose/v4"

	"github.com/postern-id/postern/gen/auth"
	"github.com/postern-id/postern/gen/oauth"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/wiring"
)

type tokenCommand struct {
	byID
	Scope  []string `help:"The scopes to ask for. The default is the client's."`
	Claims bool     `help:"Print what a JWT says, instead of the JWT."`
}

func (tokenCommand) Help() string {
	return "The client's hooks run as they do for any token. " +
		"From another machine, --client-secret is this client's own.\n\n" +
		examples("token billing --claims")
}

type issued struct {
	AccessToken string `json:"access_token"`
	Scope       string `json:"scope"`
	ExpiresIn   int    `json:"expires_in"`
}

func (c tokenCommand) Run(ctx context.Context) error {
	get := c.fromServer
	if c.isLocal() {
		get = c.fromDatabase
	}
	token, err := get(ctx)
	switch {
	case err != nil:
		return err
	case c.Claims:
		signed, err := jose.ParseSignedCompact(token.AccessToken, []jose.SignatureAlgorithm{jose.RS256, jose.ES256})
		if err != nil {
			return failure{exitInvalid, "--claims needs a JWT, and this client's tokens are opaque"}
		}
		return printJSON(json.RawMessage(signed.UnsafePayloadWithoutVerification()))
	case c.JSON:
		return printJSON(token)
	}
	fmt.Println(printable(token.AccessToken))
	return nil
}

func (c tokenCommand) fromServer(ctx context.Context) (issued, error) {
	if c.ClientID != "" && c.ClientID != c.ID {
		return issued{}, usage("from another machine a client gets only its own token, " +
			"so --client-id must be that client or be left out")
	}
	base, httpClient, _, err := c.toElsewhere(ctx)
	if err != nil {
		return issued{}, err
	}
	issuer := oauth.Client{Server: base + "/oauth/", Client: httpClient}
	return read[issued](issuer.GetTokenWithFormdataBody(
		ctx,
		oauth.GetTokenFormdataRequestBody{
			GrantType: "client_credentials",
			Scope:     contract.Optional(strings.Join(c.Scope, " ")),
		},
		auth.Secret(c.ID, c.ClientSecret),
	))
}

// fromDatabase needs no secret: whoever has the database could set a new one.
func (c tokenCommand) fromDatabase(ctx context.Context) (token issued, err error) {
	s, err := loadSettings()
	if err != nil {
		return issued{}, err
	}
	err = onExisting(ctx, s, func(ctx context.Context, installation *wiring.Installation) error {
		found, err := installation.Clients.Find(ctx, c.ID)
		if err != nil {
			return err
		}
		if !found.HasGrant(client.ClientCredentials) {
			return failure{
				exitInvalid,
				fmt.Sprintf("%q gets tokens only for people: it lacks the grant CLIENT_CREDENTIALS", c.ID),
			}
		}
		tokens, err := installation.Issuer.ClientCredentials(ctx, found, c.Scope)
		token = issued{tokens.Access, strings.Join(tokens.Scopes, " "), int(tokens.ExpiresIn)}
		return err
	})
	return token, err
}
