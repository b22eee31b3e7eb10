package session

import (
	"context"

	gen "github.com/postern-id/postern/gen/session"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

func (s *Server) ListMemberships(
	ctx context.Context, request gen.ListMembershipsRequestObject,
) (gen.ListMembershipsResponseObject, error) {
	found, err := s.Accounts.DirectGroups(ctx, account.Person(request.ID), nil)
	return gen.ListMemberships200JSONResponse{NamesJSONResponse: names(found)}, err
}

func (s *Server) FindMemberships(
	ctx context.Context, request gen.FindMembershipsRequestObject,
) (gen.FindMembershipsResponseObject, error) {
	found, err := s.Accounts.DirectGroups(ctx, account.Person(request.ID), listed(ctx))
	return gen.FindMemberships200JSONResponse{NamesJSONResponse: names(found)}, err
}

func (s *Server) AddMemberships(
	ctx context.Context, request gen.AddMembershipsRequestObject,
) (gen.AddMembershipsResponseObject, error) {
	found, err := s.Accounts.Join(ctx, account.Person(request.ID), listed(ctx))
	return gen.AddMemberships200JSONResponse{NamesJSONResponse: names(found)}, err
}

func (s *Server) RemoveMemberships(
	ctx context.Context, request gen.RemoveMembershipsRequestObject,
) (gen.RemoveMembershipsResponseObject, error) {
	return gen.RemoveMemberships204Response{}, s.Accounts.Leave(ctx, account.Person(request.ID), listed(ctx))
}

func (s *Server) AddNoMemberships(
	ctx context.Context, request gen.AddNoMembershipsRequestObject,
) (gen.AddNoMembershipsResponseObject, error) {
	found, err := s.Accounts.Join(ctx, account.Person(request.ID), nil)
	return gen.AddNoMemberships200JSONResponse{NamesJSONResponse: names(found)}, err
}

func (s *Server) RemoveNoMemberships(
	ctx context.Context, request gen.RemoveNoMembershipsRequestObject,
) (gen.RemoveNoMembershipsResponseObject, error) {
	return gen.RemoveNoMemberships204Response{}, s.Accounts.Leave(ctx, account.Person(request.ID), nil)
}

func (s *Server) ListParents(
	ctx context.Context, request gen.ListParentsRequestObject,
) (gen.ListParentsResponseObject, error) {
	found, err := s.parents(ctx, request.Child, nil)
	return gen.ListParents200JSONResponse{NamesJSONResponse: names(found)}, err
}

func (s *Server) FindParents(
	ctx context.Context, request gen.FindParentsRequestObject,
) (gen.FindParentsResponseObject, error) {
	found, err := s.parents(ctx, request.Child, listed(ctx))
	return gen.FindParents200JSONResponse{NamesJSONResponse: names(found)}, err
}

func (s *Server) AddParents(
	ctx context.Context, request gen.AddParentsRequestObject,
) (gen.AddParentsResponseObject, error) {
	found, err := s.Accounts.Join(ctx, account.Subgroup(request.Child), listed(ctx))
	return gen.AddParents200JSONResponse{NamesJSONResponse: names(found)}, err
}

func (s *Server) RemoveParents(
	ctx context.Context, request gen.RemoveParentsRequestObject,
) (gen.RemoveParentsResponseObject, error) {
	return gen.RemoveParents204Response{}, s.Accounts.Leave(ctx, account.Subgroup(request.Child), listed(ctx))
}

func (s *Server) AddNoParents(
	ctx context.Context, request gen.AddNoParentsRequestObject,
) (gen.AddNoParentsResponseObject, error) {
	found, err := s.Accounts.Join(ctx, account.Subgroup(request.Child), nil)
	return gen.AddNoParents200JSONResponse{NamesJSONResponse: names(found)}, err
}

func (s *Server) RemoveNoParents(
	ctx context.Context, request gen.RemoveNoParentsRequestObject,
) (gen.RemoveNoParentsResponseObject, error) {
	return gen.RemoveNoParents204Response{}, s.Accounts.Leave(ctx, account.Subgroup(request.Child), nil)
}

func (s *Server) parents(ctx context.Context, child string, named []string) ([]string, error) {
	if caller := access.From(ctx); !caller.Holds(access.ScopeAdmin) && !holds(caller, child) {
		return nil, fault.New(fault.Forbidden,
			"Only an administrator or a holder of the group may see what it implies.")
	}
	return s.Accounts.DirectGroups(ctx, account.Subgroup(child), named)
}
