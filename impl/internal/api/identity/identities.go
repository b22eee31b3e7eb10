package identity

import (
	"context"

	gen "github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/platform/access"
)

func (s *Server) CreateIdentity(
	ctx context.Context, request gen.CreateIdentityRequestObject,
) (gen.CreateIdentityResponseObject, error) {
	in := request.Body
	identity, err := s.Accounts.Create(ctx, account.Draft{
		ID:       in.ID,
		Name:     contract.Value(in.Name),
		Email:    contract.Value(in.Email),
		Password: contract.Value(in.Password),
	})
	return gen.CreateIdentity200JSONResponse{IdentityJSONResponse: show(ctx, identity)}, err
}

func (s *Server) GetIdentity(
	ctx context.Context, request gen.GetIdentityRequestObject,
) (gen.GetIdentityResponseObject, error) {
	identity, err := s.Accounts.Get(ctx, request.Params.ID)
	return gen.GetIdentity200JSONResponse{IdentityJSONResponse: show(ctx, identity)}, err
}

func (s *Server) UpdateIdentity(
	ctx context.Context, request gen.UpdateIdentityRequestObject,
) (gen.UpdateIdentityResponseObject, error) {
	identity, err := s.Mailed.Update(ctx, request.Body.ID, account.Profile{
		Name:  request.Body.Name,
		Email: request.Body.Email,
	})
	return gen.UpdateIdentity200JSONResponse{IdentityJSONResponse: show(ctx, identity)}, err
}

func show(ctx context.Context, identity account.Identity) gen.IdentityJSONResponse {
	shown := gen.IdentityJSONResponse{
		ID:           identity.ID,
		Name:         identity.Name,
		Email:        identity.Email,
		TOTPRequired: identity.HasTOTP(),
	}
	if identity.VerifiedEmail != identity.Email {
		shown.RecoveryEmail = contract.Optional(identity.VerifiedEmail)
	}
	if caller := access.From(ctx); !caller.IsPerson() && caller.Holds(access.ScopeAuthenticate) {
		shown.Password = identity.PasswordHash
	}
	return shown
}

func (s *Server) SetPassword(
	ctx context.Context, request gen.SetPasswordRequestObject,
) (gen.SetPasswordResponseObject, error) {
	changed, err := s.setPassword(ctx, *request.Body)
	return gen.SetPassword200JSONResponse(changed), err
}

func (s *Server) PutPassword(
	ctx context.Context, request gen.PutPasswordRequestObject,
) (gen.PutPasswordResponseObject, error) {
	changed, err := s.setPassword(ctx, *request.Body)
	return gen.PutPassword200JSONResponse(changed), err
}

func (s *Server) setPassword(ctx context.Context, in gen.PasswordChange) (gen.IdentityReference, error) {
	identity, err := s.Accounts.Get(ctx, in.ID)
	if err == nil {
		err = s.Accounts.SetPasswords(ctx, []string{in.ID}, []string{in.Password})
	}
	return gen.IdentityReference{ID: identity.ID}, err
}

func (s *Server) SetTOTP(ctx context.Context, request gen.SetTOTPRequestObject) (gen.SetTOTPResponseObject, error) {
	changed, err := s.setTOTP(ctx, *request.Body)
	return gen.SetTOTP200JSONResponse(changed), err
}

func (s *Server) PutTOTP(ctx context.Context, request gen.PutTOTPRequestObject) (gen.PutTOTPResponseObject, error) {
	changed, err := s.setTOTP(ctx, *request.Body)
	return gen.PutTOTP200JSONResponse(changed), err
}

func (s *Server) setTOTP(ctx context.Context, in gen.TOTPChange) (gen.IdentityReference, error) {
	identity, err := s.Accounts.Get(ctx, in.ID)
	if err == nil && in.TOTPRequired {
		err = s.Accounts.EnableTOTP(ctx, in.ID, contract.Value(in.TOTPSecret))
	} else if err == nil {
		err = s.Accounts.DisableTOTP(ctx, in.ID)
	}
	return gen.IdentityReference{ID: identity.ID}, err
}
