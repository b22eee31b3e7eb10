package identity

import (
	"cmp"
	"context"
	"time"

	gen "github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/impl/internal/people/challenge"
)

func (s *Server) StartRecovery(
	ctx context.Context, request gen.StartRecoveryRequestObject,
) (gen.StartRecoveryResponseObject, error) {
	identity, err := s.Accounts.Get(ctx, request.Body.ID)
	if err != nil {
		return nil, err
	}
	return gen.StartRecovery200JSONResponse{
		ID:         identity.ID,
		RedirectTo: s.Mailed.Base.URL(s.Mailed.RecoverURL),
	}, s.Mailed.StartRecovery(ctx, identity)
}

func (s *Server) ConfirmRecovery(
	ctx context.Context, request gen.ConfirmRecoveryRequestObject,
) (gen.ConfirmRecoveryResponseObject, error) {
	in := request.Body
	identity, err := s.Accounts.Get(ctx, in.ID)
	if err := cmp.Or(s.Returns.Check("redirect_to", in.RedirectTo), err); err != nil {
		return nil, err
	}
	right, err := s.Mailed.Recover(ctx, identity, in.VerificationCode, in.Password)
	return gen.ConfirmRecovery200JSONResponse{
		ID:         identity.ID,
		Verified:   right,
		RedirectTo: onSuccess(right, in.RedirectTo),
	}, err
}

func (s *Server) StartDeletion(
	ctx context.Context, request gen.StartDeletionRequestObject,
) (gen.StartDeletionResponseObject, error) {
	identity, err := s.Accounts.Get(ctx, request.Body.ID)
	if err != nil {
		return nil, err
	}
	return gen.StartDeletion200JSONResponse{
		ID:         identity.ID,
		RedirectTo: s.Mailed.Base.URL(s.Mailed.DeleteURL),
	}, s.Mailed.StartDeletion(ctx, identity)
}

func (s *Server) ConfirmDeletion(
	ctx context.Context, request gen.ConfirmDeletionRequestObject,
) (gen.ConfirmDeletionResponseObject, error) {
	in := request.Body
	identity, err := s.Accounts.Get(ctx, in.ID)
	if err := cmp.Or(s.Returns.Check("redirect_to", in.RedirectTo), err); err != nil {
		return nil, err
	}
	right, err := s.Mailed.Delete(ctx, identity, in.VerificationCode)
	return gen.ConfirmDeletion200JSONResponse{
		ID:         identity.ID,
		Verified:   right,
		RedirectTo: onSuccess(right, in.RedirectTo),
	}, err
}

func (s *Server) CreateChallenge(
	ctx context.Context, request gen.CreateChallengeRequestObject,
) (gen.CreateChallengeResponseObject, error) {
	in := request.Body
	identity, err := s.Accounts.Get(ctx, in.Sub)
	if err := cmp.Or(s.Returns.Check("redirect_to", in.RedirectTo), err); err != nil {
		return nil, err
	}
	details := challenge.Details{Audience: in.Aud, RedirectTo: in.RedirectTo, CodeType: in.CodeType}
	created, err := s.Challenges.Create(ctx, identity, details, in.Code, time.Duration(in.TTL)*time.Second)
	return gen.CreateChallenge200JSONResponse(showChallenge(created)), err
}

func (s *Server) GetChallenge(
	ctx context.Context, request gen.GetChallengeRequestObject,
) (gen.GetChallengeResponseObject, error) {
	found, err := s.Challenges.Get(ctx, request.Params.OTPChallenge)
	return gen.GetChallenge200JSONResponse(showChallenge(found)), err
}

func (s *Server) VerifyChallenge(
	ctx context.Context, request gen.VerifyChallengeRequestObject,
) (gen.VerifyChallengeResponseObject, error) {
	found, err := s.Challenges.Get(ctx, request.Body.OTPChallenge)
	if err != nil {
		return nil, err
	}
	right, err := s.Challenges.Verify(ctx, found, request.Body.Code)
	return gen.VerifyChallenge200JSONResponse{
		OTPChallenge: found.ID,
		Verified:     right,
		RedirectTo:   onSuccess(right, found.RedirectTo),
	}, err
}

func showChallenge(c challenge.Challenge) gen.Challenge {
	return gen.Challenge{
		OTPChallenge: c.ID,
		Sub:          c.Identity.ID,
		Aud:          c.Audience,
		RedirectTo:   c.RedirectTo,
		CodeType:     c.CodeType,
		Code:         c.CodeHash,
		Iat:          c.CreatedAt.Unix(),
		Exp:          c.ExpiresAt.Unix(),
		TTL:          int(c.ExpiresAt.Unix() - c.CreatedAt.Unix()),
	}
}
