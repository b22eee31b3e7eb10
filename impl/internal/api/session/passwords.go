package session

import (
	"context"
	"encoding/json"

	gen "github.com/postern-id/postern/gen/session"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/people/password"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// maxPasswords bounds the hashing that one request can ask for.
const maxPasswords = 100

func (s *Server) SetPasswords(
	ctx context.Context, request gen.SetPasswordsRequestObject,
) (gen.SetPasswordsResponseObject, error) {
	set, err := s.setPasswords(ctx, listed(ctx), contract.Value(request.Body))
	return gen.SetPasswords200JSONResponse(set), err
}

func (s *Server) SetOwnPassword(
	ctx context.Context, request gen.SetOwnPasswordRequestObject,
) (gen.SetOwnPasswordResponseObject, error) {
	set, err := s.setPasswords(ctx, nil, contract.Value(request.Body))
	return gen.SetOwnPassword200JSONResponse(set), err
}

func (s *Server) RemovePasswords(
	ctx context.Context, request gen.RemovePasswordsRequestObject,
) (gen.RemovePasswordsResponseObject, error) {
	return gen.RemovePasswords204Response{}, s.removePasswords(ctx, listed(ctx), contract.Value(request.Body))
}

func (s *Server) RemoveOwnPassword(
	ctx context.Context, request gen.RemoveOwnPasswordRequestObject,
) (gen.RemoveOwnPasswordResponseObject, error) {
	return gen.RemoveOwnPassword204Response{}, s.removePasswords(ctx, nil, contract.Value(request.Body))
}

func (s *Server) setPasswords(ctx context.Context, named []string, in gen.PasswordChange) (gen.PasswordsSet, error) {
	ids, err := s.owners(ctx, named, in.OldPassword)
	if err != nil {
		return nil, err
	}
	set, plains := gen.PasswordsSet{}, make([]string, len(ids))
	for i, id := range ids {
		if plains[i], set[id] = contract.Value(in.Password), json.RawMessage("true"); plains[i] == "" {
			plains[i] = password.Generate()
			set[id] = json.RawMessage(`"` + plains[i] + `"`)
		}
	}
	return set, s.Accounts.SetPasswords(ctx, ids, plains)
}

func (s *Server) removePasswords(ctx context.Context, named []string, in gen.OldPassword) error {
	ids, err := s.owners(ctx, named, in.OldPassword)
	if err != nil {
		return err
	}
	return s.Accounts.RemovePasswords(ctx, ids)
}

// owners returns whose passwords are meant, once the caller has shown that it may change them.
func (s *Server) owners(ctx context.Context, named []string, oldPassword *string) ([]string, error) {
	caller := access.From(ctx)
	switch {
	case named == nil && !caller.IsPerson():
		return nil, fault.Field("ids", "must be named by an API client, which has no password of its own")
	case named == nil:
		named = []string{caller.Subject}
	case len(named) > maxPasswords:
		return nil, fault.Field("ids", "is over the limit of %d entries", maxPasswords)
	}
	ids, err := s.Accounts.ListIDs(ctx, named)
	if err == nil && oldPassword == nil && !caller.Holds(access.ScopeAdmin) {
		return nil, fault.New(fault.Forbidden, "Changing one's own password takes old_password.")
	}
	for i := 0; err == nil && oldPassword != nil && i < len(ids); i++ {
		err = s.Accounts.Confirm(ctx, ids[i], *oldPassword)
	}
	return ids, err
}
