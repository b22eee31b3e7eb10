package notification

import (
	"context"

	gen "github.com/postern-id/postern/gen/notification"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/events/webhook"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

func (s *Server) CreateAuthorization(
	ctx context.Context, request gen.CreateAuthorizationRequestObject,
) (gen.CreateAuthorizationResponseObject, error) {
	in := request.Body
	a, err := s.Webhooks.CreateAuthorization(ctx, changeAuthorization(
		gen.AuthorizationChange{
			Namespaces:  &in.Namespaces,
			Name:        &in.Name,
			Description: in.Description,
			Type:        &in.Type,
			Basic:       in.Basic,
			HMAC:        in.HMAC,
			APIKey:      in.APIKey,
		},
		nil,
	))
	return gen.CreateAuthorization200JSONResponse(showAuthorization(a)), err
}

func (s *Server) ListAuthorizations(
	ctx context.Context, request gen.ListAuthorizationsRequestObject,
) (gen.ListAuthorizationsResponseObject, error) {
	in := request.Params
	query := newQuery(in.Offset, in.Count, in.Namespaces, in.AltNamespaces, in.AltNamespace, in.AltNSFilter)
	if len(query.Namespaces) == 0 {
		return nil, fault.Field("namespaces", "is required")
	}
	query.Name, query.Type = either(in.Name, in.AltName), either(in.Type, in.AltType)
	page, err := s.Webhooks.ListAuthorizations(ctx, query)
	return gen.ListAuthorizations200JSONResponse{
		Offset:   query.Offset,
		PageSize: query.Count,
		Total:    page.Total,
		List:     contract.Each(page.Items, showAuthorization),
	}, err
}

func (s *Server) GetAuthorization(
	ctx context.Context, request gen.GetAuthorizationRequestObject,
) (gen.GetAuthorizationResponseObject, error) {
	a, err := s.Webhooks.Authorization(ctx, request.ID)
	return gen.GetAuthorization200JSONResponse(showAuthorization(a)), err
}

func (s *Server) UpdateAuthorization(
	ctx context.Context, request gen.UpdateAuthorizationRequestObject,
) (gen.UpdateAuthorizationResponseObject, error) {
	edit := changeAuthorization(*request.Body, request.Params.Version)
	a, err := s.Webhooks.UpdateAuthorization(ctx, request.ID, edit)
	return gen.UpdateAuthorization200JSONResponse(showAuthorization(a)), err
}

func (s *Server) PatchAuthorization(
	ctx context.Context, request gen.PatchAuthorizationRequestObject,
) (gen.PatchAuthorizationResponseObject, error) {
	edit := changeAuthorization(*request.Body, request.Params.Version)
	a, err := s.Webhooks.UpdateAuthorization(ctx, request.ID, edit)
	return gen.PatchAuthorization200JSONResponse(showAuthorization(a)), err
}

func (s *Server) DeleteAuthorization(
	ctx context.Context, request gen.DeleteAuthorizationRequestObject,
) (gen.DeleteAuthorizationResponseObject, error) {
	return gen.DeleteAuthorization204Response{}, s.Webhooks.DeleteAuthorization(ctx, request.ID)
}

// block is what the three types' blocks have in common.
type block struct {
	typ    webhook.AuthorizationType
	label  *string
	secret *gen.SecretName
}

func blocksOf(in gen.AuthorizationChange) (blocks []block) {
	if in.Basic != nil {
		blocks = append(blocks, block{webhook.Basic, in.Basic.Username, in.Basic.Password})
	}
	if in.HMAC != nil {
		blocks = append(blocks, block{webhook.HMAC, in.HMAC.APIKey, in.HMAC.SecretKey})
	}
	if in.APIKey != nil {
		blocks = append(blocks, block{webhook.APIKey, in.APIKey.Header, in.APIKey.Value})
	}
	return blocks
}

func changeAuthorization(in gen.AuthorizationChange, version *int) webhook.AuthorizationEdit {
	return func(a *webhook.Authorization, problems *fault.Problems) {
		changeObject(&a.Object, in.Namespaces, in.Name, in.Description, in.Version, version)
		oldType := a.Type
		if contract.Set(&a.Type, (*webhook.AuthorizationType)(in.Type)); a.Type != oldType {
			a.Label, a.SecretName = "", ""
		}
		for _, sent := range blocksOf(in) {
			switch sent.typ {
			case a.Type:
				contract.Set(&a.Label, sent.label)
				if sent.secret != nil {
					a.SecretName = sent.secret.Name
				}
			case oldType: // It was read and sent back along with the new type.
			default:
				name, _, _ := sent.typ.Block()
				problems.Add(name, "does not go with the _type %s", a.Type)
			}
		}
	}
}

func showAuthorization(a webhook.Authorization) gen.Authorization {
	shown := gen.Authorization{
		ID:          a.Key,
		Namespaces:  []string{a.Namespace},
		CreatedAt:   a.CreatedAt.Time,
		UpdatedAt:   a.UpdatedAt.Time,
		Version:     a.Version,
		Name:        a.Name,
		Description: a.Description,
		Type:        gen.AuthorizationType(a.Type),
	}
	switch secret := (&gen.SecretName{Name: a.SecretName}); a.Type {
	case webhook.Basic:
		shown.Basic = &gen.BasicBlock{Username: &a.Label, Password: secret}
	case webhook.HMAC:
		shown.HMAC = &gen.HMACBlock{APIKey: &a.Label, SecretKey: secret}
	case webhook.APIKey:
		shown.APIKey = &gen.APIKeyBlock{Header: &a.Label, Value: secret}
	}
	return shown
}
