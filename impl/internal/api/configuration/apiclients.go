package configuration

import (
	"context"
	"strings"

	gen "github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/platform/access"
)

func (s *Server) ListAPIClients(
	ctx context.Context, request gen.ListAPIClientsRequestObject,
) (gen.ListAPIClientsResponseObject, error) {
	clients, err := s.Clients.List(ctx, client.API, contract.Value(request.Params.Page))
	return gen.ListAPIClients200JSONResponse{Result: contract.Each(clients, showAPIClient)}, err
}

func (s *Server) GetAPIClient(
	ctx context.Context, request gen.GetAPIClientRequestObject,
) (gen.GetAPIClientResponseObject, error) {
	found, err := s.Clients.Get(ctx, client.API, request.ClientID)
	if err != nil {
		return nil, err
	}
	return gen.GetAPIClient200JSONResponse(showAPIClient(found)), nil
}

func (s *Server) CreateAPIClient(
	ctx context.Context, request gen.CreateAPIClientRequestObject,
) (gen.CreateAPIClientResponseObject, error) {
	return s.created("api-clients", request.Body.ClientID), s.Clients.Create(ctx, newAPIClient(*request.Body))
}

func (s *Server) UpdateAPIClient(
	ctx context.Context, request gen.UpdateAPIClientRequestObject,
) (gen.UpdateAPIClientResponseObject, error) {
	return gen.UpdateAPIClient204Response{}, s.Clients.Update(ctx, client.API, request.ClientID, func(d *client.Draft) {
		changeAPIClient(d, *request.Body)
	})
}

func (s *Server) DeleteAPIClient(
	ctx context.Context, request gen.DeleteAPIClientRequestObject,
) (gen.DeleteAPIClientResponseObject, error) {
	return gen.DeleteAPIClient204Response{}, s.Clients.Delete(ctx, client.API, request.ClientID)
}

func newAPIClient(in gen.NewAPIClient) client.Draft {
	d := client.Draft{Client: client.Client{Kind: client.API}}
	changeAPIClient(&d, asChange[gen.APIClientChange](in))
	return d
}

// An API client names the same methods as a web client, but in lower case.

func changeAPIClient(d *client.Draft, in gen.APIClientChange) {
	if in.AuthenticationMethod != nil {
		d.SetMethod(client.Method(strings.ToUpper(string(*in.AuthenticationMethod))))
	}
	if in.Permissions != nil {
		d.Rights = contract.Each(*in.Permissions, func(p gen.Permission) access.Right {
			return access.Right{Namespace: p.Namespace, Actions: contract.Texts[access.Action](p.Actions)}
		})
	}
	contract.Set(&d.ID, in.ClientID)
	contract.Set(&d.Name, in.Name)
	contract.Set(&d.DefaultScopes, in.Scopes)
	contract.Set(&d.NewSecret, in.ClientSecret)
	contract.Set(&d.PublicKey, in.PublicJWK)
	contract.Set(&d.JWKSURI, in.JWKSURI)
	contract.Set(&d.TokenFormat, (*client.TokenFormat)(in.AccessTokenFormat))
	contract.Set((*int)(&d.AccessLifetime), in.AccessTokenExpiresIn)
}

func showAPIClient(c *client.Client) gen.APIClient {
	return gen.APIClient{
		ClientID:             c.ID,
		Name:                 c.Name,
		Scopes:               c.DefaultScopes,
		AuthenticationMethod: gen.APIClientAuthentication(strings.ToLower(string(c.Method))),
		PublicJWK:            contract.Optional(c.PublicKey),
		JWKSURI:              contract.Optional(c.JWKSURI),
		AccessTokenFormat:    new(gen.AccessTokenFormat(c.TokenFormat)),
		AccessTokenExpiresIn: new(int(c.AccessLifetime)),
		Permissions: new(contract.Each(c.Rights, func(r access.Right) gen.Permission {
			return gen.Permission{Namespace: r.Namespace, Actions: contract.Texts[gen.Action](r.Actions)}
		})),
	}
}
