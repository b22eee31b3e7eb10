package identity

import (
	"cmp"
	"context"

	gen "github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/signin"
)

func (s *Server) Authenticate(ctx context.Context, request gen.AuthenticateRequestObject) (gen.AuthenticateResponseObject, error) {
	pending, err := s.Logins.Find(ctx, request.Body.Challenge)
	if err != nil {
		return nil, err
	}
	outcome, err := s.Logins.Resume(ctx, pending)
	var reply gen.Authenticate200JSONResponse
	switch id, secondStep := contract.Value(request.Body.ID), contract.Value(request.Body.OTPChallenge); {
	case err != nil || outcome.Next != "":
	case secondStep != "":
		outcome, err = s.afterSecondStep(ctx, pending, secondStep)
	case id != "":
		outcome, err = s.Logins.Password(ctx, pending, id, contract.Value(request.Body.Password))
		reply.ID, reply.NotFound = id, outcome.Identity.Key == ""
	}
	reply.ID = cmp.Or(outcome.Identity.ID, reply.ID)
	reply.Authenticated, reply.TOTPRequired, reply.RedirectTo = outcome.Next != "", outcome.TOTP, outcome.Next
	return reply, err
}

func (s *Server) afterSecondStep(ctx context.Context, pending signin.Login, id string) (signin.Outcome, error) {
	step, err := s.Challenges.Get(ctx, id)
	if err != nil {
		return signin.Outcome{}, err
	}
	return s.Logins.Verified(ctx, pending, step)
}

func (s *Server) VerifyOTP(ctx context.Context, request gen.VerifyOTPRequestObject) (gen.VerifyOTPResponseObject, error) {
	identity, err := s.Accounts.Get(ctx, request.Body.ID)
	if err != nil {
		return nil, err
	}
	pending, err := s.Logins.Find(ctx, request.Body.Challenge)
	if err != nil {
		return nil, err
	}
	var outcome signin.Outcome
	step, err := s.Challenges.OfLogin(ctx, pending.Challenge)
	if fault.Is(err, fault.NotFound) { // No password was right.
		err = nil
	} else if err == nil && step.Identity.Key == identity.Key {
		outcome, err = s.Logins.Code(ctx, pending, step, request.Body.OTP)
	}
	return gen.VerifyOTP200JSONResponse{ID: identity.ID, Verified: outcome.Next != "", RedirectTo: outcome.Next}, err
}

func (s *Server) Logout(ctx context.Context, request gen.LogoutRequestObject) (gen.LogoutResponseObject, error) {
	location, err := s.Issuer.AcceptLogout(ctx, request.Body.Challenge)
	return gen.Logout200JSONResponse{RedirectTo: location}, err
}
