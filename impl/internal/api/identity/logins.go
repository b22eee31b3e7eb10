package identity

import (
	"cmp"
	"context"

	gen "github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/signin"
)

func (s *Server) Authenticate(
	ctx context.Context, request gen.AuthenticateRequestObject,
) (gen.AuthenticateResponseObject, error) {
	pending, err := s.Logins.Find(ctx, request.Body.Challenge)
	if err != nil {
		return nil, err
	}
	id, stepID := contract.Value(request.Body.ID), contract.Value(request.Body.OTPChallenge)
	outcome, err := s.Logins.Resume(ctx, pending, stepID)
	var reply gen.Authenticate200JSONResponse
	if err == nil && outcome.Next == "" && stepID == "" && id != "" {
		password := signin.Password{ID: id, Password: contract.Value(request.Body.Password)}
		outcome, err = s.Logins.Offer(ctx, pending, password)
		reply.ID, reply.NotFound = id, outcome.Identity.Key == ""
	}
	reply.ID = cmp.Or(outcome.Identity.ID, reply.ID)
	reply.Authenticated, reply.TOTPRequired, reply.RedirectTo = outcome.Next != "", outcome.TOTP, outcome.Next
	return reply, err
}

func (s *Server) VerifyOTP(
	ctx context.Context, request gen.VerifyOTPRequestObject,
) (gen.VerifyOTPResponseObject, error) {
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
		outcome, err = s.Logins.OfferCode(ctx, pending, step, request.Body.OTP)
	}
	return gen.VerifyOTP200JSONResponse{ID: identity.ID, Verified: outcome.Next != "", RedirectTo: outcome.Next}, err
}

func (s *Server) Logout(ctx context.Context, request gen.LogoutRequestObject) (gen.LogoutResponseObject, error) {
	location, err := s.Issuer.AcceptLogout(ctx, request.Body.Challenge)
	return gen.Logout200JSONResponse{RedirectTo: location}, err
}
