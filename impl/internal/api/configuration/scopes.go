package configuration

import (
	"context"
	"maps"

	gen "github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

func (s *Server) ListScopes(
	ctx context.Context, request gen.ListScopesRequestObject,
) (gen.ListScopesResponseObject, error) {
	scopes, err := s.Clients.ListScopes(ctx, contract.Value(request.Params.Page))
	return gen.ListScopes200JSONResponse{Result: contract.Each(scopes, showScope)}, err
}

func (s *Server) GetScope(ctx context.Context, request gen.GetScopeRequestObject) (gen.GetScopeResponseObject, error) {
	found, err := s.Clients.GetScope(ctx, request.ScopeID)
	return gen.GetScope200JSONResponse(showScope(found)), err
}

func (s *Server) CreateScope(
	ctx context.Context, request gen.CreateScopeRequestObject,
) (gen.CreateScopeResponseObject, error) {
	in := request.Body
	scope := newScope(in.ScopeID, in.Descriptions, in.PersistentConsent)
	return s.created("scopes", in.ScopeID), s.Clients.CreateScope(ctx, scope)
}

func (s *Server) UpdateScope(
	ctx context.Context, request gen.UpdateScopeRequestObject,
) (gen.UpdateScopeResponseObject, error) {
	in := request.Body
	if in.ScopeID != nil && *in.ScopeID != request.ScopeID {
		return nil, fault.Field("scope_id", "cannot be changed")
	}
	scope := newScope(request.ScopeID, in.Descriptions, in.PersistentConsent)
	return gen.UpdateScope204Response{}, s.Clients.ReplaceScope(ctx, scope)
}

func (s *Server) DeleteScope(
	ctx context.Context, request gen.DeleteScopeRequestObject,
) (gen.DeleteScopeResponseObject, error) {
	return gen.DeleteScope204Response{}, s.Clients.DeleteScope(ctx, request.ScopeID)
}

func newScope(id string, descriptions *gen.ScopeDescriptions, persistentConsent *bool) client.Scope {
	scope := client.Scope{ID: id, PersistentConsent: contract.Value(persistentConsent)}
	scope.Descriptions.V = map[string]string{}
	maps.Copy(scope.Descriptions.V, contract.Value(descriptions))
	return scope
}

func showScope(scope client.Scope) gen.Scope {
	return gen.Scope{ScopeID: scope.ID, Descriptions: scope.Descriptions.V, PersistentConsent: scope.PersistentConsent}
}
