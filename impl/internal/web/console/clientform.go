package console

import (
	"slices"
	"strconv"
	"strings"

	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/vault"
)

const tenYears = 315_360_000

// clientFields has the common options. Saving leaves the others as they are.
func clientFields(c *client.Client) []field {
	methods := []option{{string(client.Secret), "A secret"}, {string(client.PrivateKeyJWT), "A private key"}}
	if c.Kind == client.Web {
		public := client.PKCE
		if c.IsPublic() {
			public = c.Method
		}
		methods = append(methods, option{string(public), "Nothing: a public client, with PKCE"})
	}
	fields := []field{
		{Name: "name", Label: "Name", Value: c.Name, Required: true},
		{Name: "method", Label: "Authenticates with", Value: string(c.Method), Options: methods},
		{
			Name:    "jwks_uri",
			Label:   "Address of its public keys",
			Value:   c.JWKSURI,
			Hint:    "Only with a private key.",
			Aliases: []string{"public_jwk"},
		},
		{
			Name:    "access_token_format",
			Label:   "Access tokens",
			Value:   string(c.TokenFormat),
			Options: []option{{string(client.JWT), "JWT"}, {string(client.Opaque), "Opaque"}},
		},
		{
			Name:  "access_token_expires_in",
			Label: "Their lifetime in seconds",
			Value: strconv.Itoa(int(c.AccessLifetime)),
			Type:  number,
			Max:   tenYears,
		},
	}
	if c.Kind == client.API {
		var rights []string
		for _, right := range c.Rights {
			line := right.Namespace
			for _, action := range right.Actions {
				line += " " + string(action)
			}
			rights = append(rights, line)
		}
		return append(fields,
			field{
				Name:  "scopes",
				Label: "Scopes",
				Type:  lines,
				Value: strings.Join(c.DefaultScopes, "\n"),
				Hint:  "Such as onegini_api_config or read:identity.",
			},
			field{
				Name:  "permissions",
				Label: "Permissions",
				Type:  lines,
				Max:   40_000,
				Value: strings.Join(rights, "\n"),
				Hint:  "A namespace and its actions on each line: shop READ CREATE EDIT DELETE",
			},
		)
	}
	return append(fields, []field{
		{Name: "default_scopes", Label: "Default scopes", Value: strings.Join(c.DefaultScopes, " ")},
		{Name: "additional_scopes", Label: "Scopes on request", Value: strings.Join(c.AdditionalScopes, " ")},
		{
			Name:    "redirect_url",
			Label:   "Redirect URLs",
			Type:    lines,
			Max:     40_000,
			Value:   strings.Join(c.RedirectURLs(), "\n"),
			Hint:    "One on each line.",
			Aliases: []string{"additional_redirect_urls"},
		},
		{
			Name:  "web_hook_ids",
			Label: "Web hooks",
			Type:  lines,
			Value: strings.Join(c.HookIDs, "\n"),
			Hint:  "One id on each line, in the order that they run.",
		},
		{Name: "code", Label: "Signs people in", Type: checkbox, Value: ticked(c.HasGrant(client.AuthorizationCode))},
		{
			Name:    "machine",
			Label:   "Gets tokens for itself",
			Type:    checkbox,
			Value:   ticked(c.HasGrant(client.ClientCredentials)),
			Aliases: []string{"grant_types"},
		},
		{Name: "refresh", Label: "Gets refresh tokens", Type: checkbox, Value: ticked(c.RefreshEnabled)},
		{Name: "consent", Label: "Asks people for consent", Type: checkbox, Value: ticked(!c.ConsentDisabled)},
	}...)
}

// readClient applies a form to a draft, and gives it a secret if it has just come to need one.
func readClient(d *client.Draft, in input, rights access.Rights) {
	method := client.Method(in.text("method"))
	if method == client.Secret && d.Method != client.Secret {
		d.NewSecret = vault.NewSecret()
	}
	d.SetMethod(method)
	d.Name, d.JWKSURI = in.text("name"), in.text("jwks_uri")
	d.TokenFormat = client.TokenFormat(in.text("access_token_format"))
	d.AccessLifetime = client.Seconds(in.number("access_token_expires_in"))
	if d.Kind == client.API {
		d.DefaultScopes, d.Rights = in.words("scopes"), rights
		return
	}
	d.DefaultScopes = in.words("default_scopes")
	d.AdditionalScopes = in.words("additional_scopes")
	d.HookIDs = in.lines("web_hook_ids")
	d.RedirectURL, d.AdditionalRedirectURLs = "", nil
	if addresses := in.lines("redirect_url"); len(addresses) > 0 {
		d.RedirectURL, d.AdditionalRedirectURLs = addresses[0], addresses[1:]
	}
	d.Grants = nil
	if in.on("code") {
		d.Grants = append(d.Grants, client.AuthorizationCode)
	}
	if in.on("machine") {
		d.Grants = append(d.Grants, client.ClientCredentials)
	}
	d.SetRefresh(in.on("refresh"))
	d.ConsentDisabled = !in.on("consent")
}

func readRights(in input) (rights access.Rights, err error) {
	for _, line := range in.lines("permissions") {
		words := strings.Fields(line)
		right := access.Right{Namespace: words[0]}
		for _, word := range words[1:] {
			right.Actions = append(right.Actions, access.Action(strings.ToUpper(word)))
		}
		if len(right.Actions) == 0 || slices.ContainsFunc(right.Actions, isUnknownAction) {
			return nil, fault.Field("permissions",
				"has the line %q, which is not a namespace and some of READ, CREATE, EDIT and DELETE", line)
		}
		rights = append(rights, right)
	}
	return rights, nil
}

func isUnknownAction(action access.Action) bool {
	return !slices.Contains([]access.Action{access.Read, access.Create, access.Edit, access.Delete, access.All}, action)
}
