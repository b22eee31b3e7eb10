package configuration

import (
	"context"
	"encoding/json"

	gen "github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/apps/client"
)

func (s *Server) ListWebClients(
	ctx context.Context, request gen.ListWebClientsRequestObject,
) (gen.ListWebClientsResponseObject, error) {
	clients, err := s.Clients.List(ctx, client.Web, contract.Value(request.Params.Page))
	return gen.ListWebClients200JSONResponse{Result: contract.Each(clients, showWebClient)}, err
}

func (s *Server) GetWebClient(
	ctx context.Context, request gen.GetWebClientRequestObject,
) (gen.GetWebClientResponseObject, error) {
	found, err := s.Clients.Get(ctx, client.Web, request.ClientID)
	if err != nil {
		return nil, err
	}
	return gen.GetWebClient200JSONResponse(showWebClient(found)), nil
}

func (s *Server) CreateWebClient(
	ctx context.Context, request gen.CreateWebClientRequestObject,
) (gen.CreateWebClientResponseObject, error) {
	return s.created("web-clients", request.Body.ClientID), s.Clients.Create(ctx, newWebClient(*request.Body))
}

func (s *Server) UpdateWebClient(
	ctx context.Context, request gen.UpdateWebClientRequestObject,
) (gen.UpdateWebClientResponseObject, error) {
	return gen.UpdateWebClient204Response{}, s.Clients.Update(ctx, client.Web, request.ClientID, func(d *client.Draft) {
		changeWebClient(d, *request.Body)
	})
}

func (s *Server) DeleteWebClient(
	ctx context.Context, request gen.DeleteWebClientRequestObject,
) (gen.DeleteWebClientResponseObject, error) {
	return gen.DeleteWebClient204Response{}, s.Clients.Delete(ctx, client.Web, request.ClientID)
}

func newWebClient(in gen.NewWebClient) client.Draft {
	d := client.Draft{Client: client.Client{Kind: client.Web}}
	changeWebClient(&d, asChange[gen.WebClientChange](in))
	return d
}

// asChange reads a new object as a change to an empty one. The two have the same fields.
func asChange[Change, New any](in New) Change {
	body, _ := json.Marshal(in) //nolint:errchkjson // It was decoded from JSON.
	return decodeLoosely[Change](body)
}

func changeWebClient(d *client.Draft, in gen.WebClientChange) {
	if in.ClientAuthenticationMethod != nil {
		d.SetMethod(client.Method(*in.ClientAuthenticationMethod))
	}
	if in.RefreshTokenEnabled != nil {
		d.SetRefresh(*in.RefreshTokenEnabled)
	}
	if in.GrantTypes != nil {
		d.Grants = contract.Texts[client.Grant](*in.GrantTypes)
	}
	contract.Set(&d.ID, in.ClientID)
	contract.Set(&d.Name, in.Name)
	contract.Set(&d.NewSecret, in.ClientSecret)
	contract.Set(&d.PublicKey, in.PublicJWK)
	contract.Set(&d.JWKSURI, in.JWKSURI)
	contract.Set(&d.TokenFormat, (*client.TokenFormat)(in.AccessTokenFormat))
	contract.Set(&d.RedirectURL, in.RedirectURL)
	contract.Set(&d.AdditionalRedirectURLs, in.AdditionalRedirectURLs)
	contract.Set((*int)(&d.CodeLifetime), in.AccessGrantExpiresIn)
	contract.Set((*int)(&d.AccessLifetime), in.AccessTokenExpiresIn)
	contract.Set((*int)(&d.RefreshLifetime), in.RefreshTokenExpiresIn)
	contract.SetNullable((*int)(&d.RefreshLimit), in.MaxRefreshTokenValidity)
	contract.Set(&d.DefaultScopes, in.DefaultScopes)
	contract.Set(&d.AdditionalScopes, in.AdditionalScopes)
	contract.Set(&d.ResourceGatewayIDs, in.ResourceGatewayIDs)
	contract.Set(&d.AdditionalAudiences, in.AdditionalAudiences)
	contract.Set(&d.ConsentDisabled, in.ConsentDisabled)
	contract.Set(&d.HookIDs, in.WebHookIDs)

	oidc := contract.Value(in.OpenIDConnect)
	contract.Set((*int)(&d.OIDC.IDTokenLifetime), oidc.ExpirationTimeSeconds)
	contract.Set(&d.OIDC.AdditionalAudiences, oidc.AdditionalAudiences)
	contract.Set(&d.OIDC.DeleteTokensOnLogout, oidc.DeleteTokensOnLogout)
	contract.Set(&d.OIDC.PostLogoutURL, oidc.PostLogoutRedirectURL)
	contract.Set(&d.OIDC.AdditionalPostLogoutURLs, oidc.AdditionalPostLogoutRedirectURLs)
}

func showWebClient(c *client.Client) gen.WebClient {
	list := func(values []string) *[]string { return new(client.Distinct(values)) }
	return gen.WebClient{
		ClientID:                   c.ID,
		Name:                       c.Name,
		GrantTypes:                 contract.Texts[gen.GrantType](c.Grants),
		ClientAuthenticationMethod: gen.WebClientAuthentication(c.Method),
		PublicJWK:                  contract.Optional(c.PublicKey),
		JWKSURI:                    contract.Optional(c.JWKSURI),
		AccessTokenFormat:          gen.AccessTokenFormat(c.TokenFormat),
		RedirectURL:                contract.Optional(c.RedirectURL),
		AdditionalRedirectURLs:     list(c.AdditionalRedirectURLs),
		AccessGrantExpiresIn:       new(int(c.CodeLifetime)),
		AccessTokenExpiresIn:       new(int(c.AccessLifetime)),
		RefreshTokenEnabled:        new(c.RefreshEnabled),
		RefreshTokenExpiresIn:      contract.Optional(int(c.RefreshLifetime)),
		MaxRefreshTokenValidity:    contract.Optional(int(c.RefreshLimit)),
		DefaultScopes:              list(c.DefaultScopes),
		AdditionalScopes:           list(c.AdditionalScopes),
		ResourceGatewayIDs:         list(c.ResourceGatewayIDs),
		AdditionalAudiences:        list(c.AdditionalAudiences),
		ConsentDisabled:            new(c.ConsentDisabled),
		WebHookIDs:                 list(c.HookIDs),
		OpenIDConnect: &gen.OpenIDConnect{
			ExpirationTimeSeconds:            new(int(c.OIDC.IDTokenLifetime)),
			AdditionalAudiences:              list(c.OIDC.AdditionalAudiences),
			DeleteTokensOnLogout:             new(c.OIDC.DeleteTokensOnLogout),
			PostLogoutRedirectURL:            contract.Optional(c.OIDC.PostLogoutURL),
			AdditionalPostLogoutRedirectURLs: list(c.OIDC.AdditionalPostLogoutURLs),
		},
	}
}
