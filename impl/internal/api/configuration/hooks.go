package configuration

import (
	"context"

	gen "github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/apps/hook"
)

func (s *Server) ListWebHooks(
	ctx context.Context, _ gen.ListWebHooksRequestObject,
) (gen.ListWebHooksResponseObject, error) {
	hooks, err := s.Hooks.List(ctx)
	return gen.ListWebHooks200JSONResponse{Result: contract.Each(hooks, showHook)}, err
}

func (s *Server) GetWebHook(
	ctx context.Context, request gen.GetWebHookRequestObject,
) (gen.GetWebHookResponseObject, error) {
	found, err := s.Hooks.Get(ctx, request.ID)
	return gen.GetWebHook200JSONResponse(showHook(found)), err
}

func (s *Server) CreateWebHook(
	ctx context.Context, request gen.CreateWebHookRequestObject,
) (gen.CreateWebHookResponseObject, error) {
	id, err := s.Hooks.Create(ctx, newHook(*request.Body))
	return s.created("web-hooks", id), err
}

func (s *Server) UpdateWebHook(
	ctx context.Context, request gen.UpdateWebHookRequestObject,
) (gen.UpdateWebHookResponseObject, error) {
	return gen.UpdateWebHook204Response{}, s.Hooks.Update(ctx, request.ID, func(h *hook.Hook) {
		changeHook(h, *request.Body)
	})
}

func (s *Server) DeleteWebHook(
	ctx context.Context, request gen.DeleteWebHookRequestObject,
) (gen.DeleteWebHookResponseObject, error) {
	return gen.DeleteWebHook204Response{}, s.Hooks.Delete(ctx, request.ID)
}

func newHook(in gen.NewWebHook) (h hook.Hook) {
	changeHook(&h, gen.WebHookChange{
		ID:                   in.ID,
		Type:                 &in.Type,
		Name:                 &in.Name,
		BaseURI:              &in.BaseURI,
		AuthenticationMethod: &in.AuthenticationMethod,
		Username:             in.Username,
		Password:             in.Password,
	})
	return h
}

func changeHook(h *hook.Hook, in gen.WebHookChange) {
	contract.Set(&h.ID, in.ID)
	contract.Set(&h.Type, (*hook.Type)(in.Type))
	contract.Set(&h.Name, in.Name)
	contract.Set(&h.BaseURI, in.BaseURI)
	contract.Set(&h.Authentication, (*hook.Authentication)(in.AuthenticationMethod))
	contract.SetNullable(&h.Username, in.Username)
	contract.SetNullable(&h.Password, in.Password)
}

func showHook(h hook.Hook) gen.WebHook {
	return gen.WebHook{
		ID:                   h.ID,
		Type:                 gen.WebHookType(h.Type),
		Name:                 h.Name,
		BaseURI:              h.BaseURI,
		AuthenticationMethod: gen.WebHookAuthentication(h.Authentication),
		Username:             contract.Optional(h.Username),
	}
}
