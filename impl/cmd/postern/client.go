package main

import (
	"cmp"
	"context"
	"net/http"
	"strings"

	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/platform/vault"
)

type clientCommands struct {
	List   clientList   `cmd:"" help:"List web clients."`
	Show   clientShow   `cmd:"" help:"Show a web client."`
	Create clientCreate `cmd:"" help:"Create a web client."`
	Update clientUpdate `cmd:"" help:"Change a web client."`
	Delete clientDelete `cmd:"" help:"Delete a web client, which ends its tokens."`
}

func (clientCommands) Help() string {
	return examples("client create shop --redirect https://shop.example.com/callback", "client update shop --hook plan")
}

// allPages reads a list of the configuration API to its end.
func allPages[T any](get func(page *int) (*http.Response, error)) (all []T, _ error) {
	for page := 0; ; page++ {
		found, err := read[struct{ Result []T }](get(&page))
		if all = append(all, found.Result...); err != nil || len(found.Result) < client.PageSize {
			return all, err
		}
	}
}

type clientList struct{ remote }

func (clientList) Run(ctx context.Context, a *apis) error {
	clients, err := allPages[configuration.WebClient](func(page *int) (*http.Response, error) {
		return a.config.ListWebClients(ctx, &configuration.ListWebClientsParams{Page: page})
	})
	if err != nil {
		return err
	}
	return list(a.printer, clients, "ID NAME GRANTS HOOKS", func(c configuration.WebClient) []string {
		return []string{
			c.ClientID,
			c.Name,
			strings.Join(contract.Texts[string](c.GrantTypes), ","),
			strings.Join(contract.Value(c.WebHookIDs), ","),
		}
	})
}

func (a *apis) showClient(ctx context.Context, id string, madeUp *string, err error) error {
	if err != nil {
		return err
	}
	found, err := read[configuration.WebClient](a.config.GetWebClient(ctx, id))
	return a.show(
		struct {
			configuration.WebClient
			Secret *string `json:"client_secret,omitempty"`
		}{found, madeUp},
		err,
	)
}

type clientShow struct{ byID }

func (c clientShow) Run(ctx context.Context, a *apis) error { return a.showClient(ctx, c.ID, nil, nil) }

type clientFields struct {
	Name       *string                          `help:"What people see. At first it is the id."`
	Redirect   []string                         `sep:"none" placeholder:"URL" help:"Where people return with a code. Repeat it for several."`
	Grant      []configuration.GrantType        `enum:"AUTHORIZATION_CODE,CLIENT_CREDENTIALS" help:"Some of ${enum}."`
	Scope      []string                         `help:"The scopes that it gets by default."`
	ExtraScope []string                         `help:"Further scopes that it may ask for."`
	Hook       []string                         `sep:"none" placeholder:"ID" help:"A web hook. Repeat it for several, in order. An empty one means none."`
	Format     *configuration.AccessTokenFormat `enum:"JWT,OPAQUE" help:"Its access tokens: ${enum}. At first it is JWT."`
	Lifetime   *int                             `placeholder:"SECONDS" help:"How long they last. At first it is 3600."`
	Refresh    *bool                            `negatable:"" help:"Give it refresh tokens."`
	Consent    *bool                            `negatable:"" help:"Ask people for their consent. At first it does."`
}

func (f clientFields) change() configuration.WebClientChange {
	change := configuration.WebClientChange{
		Name:                 f.Name,
		DefaultScopes:        given(f.Scope),
		AdditionalScopes:     given(f.ExtraScope),
		WebHookIDs:           given(f.Hook),
		AccessTokenFormat:    f.Format,
		AccessTokenExpiresIn: f.Lifetime,
		RefreshTokenEnabled:  f.Refresh,
	}
	if len(f.Redirect) > 0 {
		change.RedirectURL, change.AdditionalRedirectURLs = &f.Redirect[0], new(f.Redirect[1:])
	}
	if len(f.Grant) > 0 {
		change.GrantTypes = &f.Grant
	}
	if f.Consent != nil {
		change.ConsentDisabled = new(!*f.Consent)
	}
	return change
}

type clientCreate struct {
	byID
	clientFields
	Public bool `help:"It can keep no secret, as a browser or phone app cannot, and uses PKCE."`
}

func (clientCreate) Help() string {
	return "With --redirect the client signs people in, with the scopes openid, profile and email. " +
		"Without, it gets tokens for itself, with the scope profile. Its secret is shown once.\n\n" +
		examples("client create shop --redirect https://shop.example.com/callback --refresh",
			"client create billing --hook plan")
}

func (c clientCreate) Run(ctx context.Context, a *apis) error {
	set := c.change()
	grants, scopes := []configuration.GrantType{"CLIENT_CREDENTIALS"}, []string{"profile"}
	if len(c.Redirect) > 0 || c.Public {
		grants, scopes = []configuration.GrantType{"AUTHORIZATION_CODE"}, []string{"openid", "profile", "email"}
	}
	body := configuration.NewWebClient{
		ClientID:               c.ID,
		Name:                   *cmp.Or(set.Name, &c.ID),
		GrantTypes:             *cmp.Or(set.GrantTypes, &grants),
		ClientSecret:           new(vault.NewSecret()),
		DefaultScopes:          cmp.Or(set.DefaultScopes, &scopes),
		AdditionalScopes:       set.AdditionalScopes,
		WebHookIDs:             set.WebHookIDs,
		RedirectURL:            set.RedirectURL,
		AdditionalRedirectURLs: set.AdditionalRedirectURLs,
		ConsentDisabled:        set.ConsentDisabled,
		AccessTokenFormat:      cmp.Or(set.AccessTokenFormat, new(configuration.AccessTokenFormatJWT)),
		AccessTokenExpiresIn:   set.AccessTokenExpiresIn,
		RefreshTokenEnabled:    set.RefreshTokenEnabled,
	}
	if c.Public {
		body.ClientAuthenticationMethod, body.ClientSecret = new(configuration.WebClientAuthenticationPKCE), nil
	}
	return a.showClient(ctx, c.ID, body.ClientSecret, done(a.config.CreateWebClient(ctx, body)))
}

type clientUpdate struct {
	byID
	clientFields
	NewSecret bool `help:"Make up a new secret, and show it once."`
}

func (clientUpdate) Help() string {
	return "A list that is given replaces the client's.\n\n" +
		examples("client update shop --hook plan --hook teams", "client update shop --new-secret")
}

func (c clientUpdate) Run(ctx context.Context, a *apis) error {
	body := c.change()
	if c.NewSecret {
		body.ClientSecret = new(vault.NewSecret())
	}
	return a.showClient(ctx, c.ID, body.ClientSecret, done(a.config.UpdateWebClient(ctx, c.ID, body)))
}

type clientDelete struct{ byID }

func (c clientDelete) Run(ctx context.Context, a *apis) error {
	return a.deleted(c.ID, done(a.config.DeleteWebClient(ctx, c.ID)))
}
