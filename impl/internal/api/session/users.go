package session

import (
	"context"

	gen "github.com/postern-id/postern/gen/session"
)

// names is never null.
func names(found []string) gen.NamesJSONResponse { return append([]string{}, found...) }

func (s *Server) ListUsers(ctx context.Context, _ gen.ListUsersRequestObject) (gen.ListUsersResponseObject, error) {
	found, err := s.Accounts.ListIDs(ctx, nil)
	return gen.ListUsers200JSONResponse{NamesJSONResponse: names(found)}, err
}

func (s *Server) FindUsers(ctx context.Context, _ gen.FindUsersRequestObject) (gen.FindUsersResponseObject, error) {
	found, err := s.Accounts.ListIDs(ctx, listed(ctx))
	return gen.FindUsers200JSONResponse{NamesJSONResponse: names(found)}, err
}

func (s *Server) AddUsers(ctx context.Context, _ gen.AddUsersRequestObject) (gen.AddUsersResponseObject, error) {
	found, err := s.Accounts.EnsureIDs(ctx, listed(ctx))
	return gen.AddUsers200JSONResponse{NamesJSONResponse: names(found)}, err
}

func (s *Server) RemoveUsers(
	ctx context.Context, _ gen.RemoveUsersRequestObject,
) (gen.RemoveUsersResponseObject, error) {
	return gen.RemoveUsers204Response{}, s.Accounts.Delete(ctx, listed(ctx))
}

func (s *Server) AddNoUsers(_ context.Context, _ gen.AddNoUsersRequestObject) (gen.AddNoUsersResponseObject, error) {
	return gen.AddNoUsers200JSONResponse{NamesJSONResponse: names(nil)}, nil
}

func (s *Server) RemoveNoUsers(
	_ context.Context, _ gen.RemoveNoUsersRequestObject,
) (gen.RemoveNoUsersResponseObject, error) {
	return gen.RemoveNoUsers204Response{}, nil
}

func (s *Server) ListGroups(ctx context.Context, _ gen.ListGroupsRequestObject) (gen.ListGroupsResponseObject, error) {
	found, err := s.Accounts.ListGroups(ctx, nil)
	return gen.ListGroups200JSONResponse{NamesJSONResponse: names(found)}, err
}

func (s *Server) FindGroups(ctx context.Context, _ gen.FindGroupsRequestObject) (gen.FindGroupsResponseObject, error) {
	found, err := s.Accounts.ListGroups(ctx, listed(ctx))
	return gen.FindGroups200JSONResponse{NamesJSONResponse: names(found)}, err
}

func (s *Server) AddGroups(ctx context.Context, _ gen.AddGroupsRequestObject) (gen.AddGroupsResponseObject, error) {
	found, err := s.Accounts.EnsureGroups(ctx, listed(ctx))
	return gen.AddGroups200JSONResponse{NamesJSONResponse: names(found)}, err
}

func (s *Server) RemoveGroups(
	ctx context.Context, _ gen.RemoveGroupsRequestObject,
) (gen.RemoveGroupsResponseObject, error) {
	return gen.RemoveGroups204Response{}, s.Accounts.DeleteGroups(ctx, listed(ctx))
}

func (s *Server) AddNoGroups(_ context.Context, _ gen.AddNoGroupsRequestObject) (gen.AddNoGroupsResponseObject, error) {
	return gen.AddNoGroups200JSONResponse{NamesJSONResponse: names(nil)}, nil
}

func (s *Server) RemoveNoGroups(
	_ context.Context, _ gen.RemoveNoGroupsRequestObject,
) (gen.RemoveNoGroupsResponseObject, error) {
	return gen.RemoveNoGroups204Response{}, nil
}
