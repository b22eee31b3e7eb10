package configuration

import (
	"context"
	"strings"

	gen "github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/apps/hook"
	"github.com/postern-id/postern/impl/internal/apps/issuer"
)

func (s *Server) TryWebHook(
	ctx context.Context, request gen.TryWebHookRequestObject,
) (gen.TryWebHookResponseObject, error) {
	in := request.Body
	trial, err := s.Issuer.TryHook(ctx, issuer.TrialRequest{
		HookID:   request.ID,
		ClientID: contract.Value(in.ClientID),
		UserID:   contract.Value(in.UserID),
		Scopes:   contract.Value(in.Scopes),
		Context:  contract.Value(in.Context),
	})
	if err != nil {
		return nil, err
	}
	shown := gen.TryWebHook200JSONResponse{
		Outcome: gen.WebHookTrialOutcome(trial.Outcome),
		Cause:   contract.Optional(trial.Cause),
		TookMs:  int(trial.Took.Milliseconds()),
		Request: gen.WebHookRequest{
			Method:  trial.Method,
			URL:     trial.URL,
			Headers: showHeaders(trial.Request),
			Body:    trial.Request.Body,
		},
		Before: trial.Before,
		After:  trial.After,
	}
	if trial.JWTClaims != nil {
		shown.JWT = &gen.DecodedJWT{Header: trial.JWTHeader, Claims: trial.JWTClaims}
	}
	if trial.Status != 0 {
		shown.Reply = &gen.WebHookReply{Status: trial.Status, Headers: showHeaders(trial.Reply), Body: trial.Reply.Body}
	}
	return shown, nil
}

func showHeaders(message hook.Message) gen.Headers {
	headers := gen.Headers{}
	for name, values := range message.Header {
		headers[name] = strings.Join(values, ", ")
	}
	return headers
}

func (s *Server) ListWebHookFailures(
	ctx context.Context, request gen.ListWebHookFailuresRequestObject,
) (gen.ListWebHookFailuresResponseObject, error) {
	failures, err := s.Issuer.Hooks.Failures(ctx, request.ID)
	return gen.ListWebHookFailures200JSONResponse{Result: contract.Each(failures, showFailure)}, err
}

func showFailure(f hook.Failure) gen.WebHookFailure {
	return gen.WebHookFailure{
		FailedAt: f.FailedAt.Time,
		Status:   contract.Optional(f.Status),
		Cause:    f.Cause,
		TookMs:   f.TookMS,
	}
}
