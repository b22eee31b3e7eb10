package broker

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"strings"

	gen "github.com/postern-id/postern/gen/broker"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/settings"
)

// Each operation here has two spellings: the documented one, and the one that the original released.

func (s *Server) CreateToken(
	ctx context.Context, request gen.CreateTokenRequestObject,
) (gen.CreateTokenResponseObject, error) {
	token, err := s.signIn(ctx, cmp.Or(request.JSONBody, request.FormdataBody))
	return gen.CreateToken200JSONResponse{TokenJSONResponse: token}, err
}

func (s *Server) PostToken(
	ctx context.Context, request gen.PostTokenRequestObject,
) (gen.PostTokenResponseObject, error) {
	token, err := s.signIn(ctx, cmp.Or(request.JSONBody, request.FormdataBody))
	return gen.PostToken200JSONResponse{TokenJSONResponse: token}, err
}

func (s *Server) signIn(ctx context.Context, in *gen.Credentials) (gen.TokenJSONResponse, error) {
	token, lifetime, err := s.Admin.SignIn(ctx, contract.Value(in.Username), contract.Value(in.Password))
	return gen.TokenJSONResponse{
		TokenType:   "bearer",
		AccessToken: token,
		ExpiresIn:   int(lifetime.Seconds()),
		State:       in.State,
	}, err
}

func (s *Server) RemoveToken(
	ctx context.Context, _ gen.RemoveTokenRequestObject,
) (gen.RemoveTokenResponseObject, error) {
	return gen.RemoveToken200Response{}, s.Admin.SignOut(ctx, bearerToken(ctx))
}

func (s *Server) DeleteToken(
	ctx context.Context, _ gen.DeleteTokenRequestObject,
) (gen.DeleteTokenResponseObject, error) {
	return gen.DeleteToken200JSONResponse{Status: http.StatusOK, Message: "ok"}, s.Admin.SignOut(ctx, bearerToken(ctx))
}

func (s *Server) FetchSettings(
	ctx context.Context, _ gen.FetchSettingsRequestObject,
) (gen.FetchSettingsResponseObject, error) {
	shown, err := s.Shown(ctx)
	return gen.FetchSettings200JSONResponse{SettingsJSONResponse: gen.SettingsJSONResponse(shown)}, err
}

func (s *Server) GetSettings(
	ctx context.Context, _ gen.GetSettingsRequestObject,
) (gen.GetSettingsResponseObject, error) {
	shown, err := s.Shown(ctx)
	return gen.GetSettings200JSONResponse{SettingsJSONResponse: gen.SettingsJSONResponse(shown)}, err
}

func (s *Server) UpdateSettings(
	ctx context.Context, request gen.UpdateSettingsRequestObject,
) (gen.UpdateSettingsResponseObject, error) {
	afterRestart, err := s.update(ctx, *request.Body)
	return gen.UpdateSettings200Response{
		Headers: gen.UpdateSettings200ResponseHeaders{PosternRestartRequired: afterRestart},
	}, err
}

func (s *Server) PostSettings(
	ctx context.Context, request gen.PostSettingsRequestObject,
) (gen.PostSettingsResponseObject, error) {
	afterRestart, err := s.update(ctx, *request.Body)
	return gen.PostSettings200JSONResponse{
		Body:    gen.Done{Status: "ok"},
		Headers: gen.PostSettings200ResponseHeaders{PosternRestartRequired: afterRestart},
	}, err
}

func (s *Server) ApplySettings(
	context.Context, gen.ApplySettingsRequestObject,
) (gen.ApplySettingsResponseObject, error) {
	return gen.ApplySettings200JSONResponse{
		Body:    gen.Done{Status: "ok"},
		Headers: gen.ApplySettings200ResponseHeaders{Location: s.Broker.Base.String()},
	}, nil
}

func (s *Server) update(ctx context.Context, changes gen.Changes) (afterRestart *string, err error) {
	values := settings.Values{}
	var problems fault.Problems
	for _, name := range slices.Sorted(maps.Keys(changes)) {
		var text string
		switch raw := changes[name]; {
		case raw[0] == '{' || raw[0] == '[':
			problems.Add(name, "must be a string, a number, true, false or null")
		case json.Unmarshal(raw, &text) != nil: // A number or a boolean stays as it was written.
			text = string(raw)
		}
		values[name] = text
	}
	if err := problems.Err(); err != nil {
		return nil, err
	}
	names, err := s.Update(ctx, values)
	return contract.Optional(strings.Join(names, ", ")), err
}
