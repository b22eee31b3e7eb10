// Package configuration serves openapi/configuration.yaml.
package configuration

import (
	"context"
	"encoding/json"
	"net/http"
	"net/url"

	gen "github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/apps/hook"
	"github.com/postern-id/postern/impl/internal/apps/issuer"
	"github.com/postern-id/postern/impl/internal/apps/signing"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

// Server translates between the generated types and the domain.
type Server struct {
	Base    weburl.Base
	Hooks   *hook.Store
	Clients *client.Store
	Keys    *signing.Keys
	Issuer  *issuer.Issuer
}

// API returns the contract, filled by the server.
func (s *Server) API(authenticate contract.Authenticator) *contract.API {
	api := &contract.API{
		Name:         "configuration",
		Authenticate: authenticate,
		Render:       contract.RenderDetails,
		Explain:      s.explain,
		NullIsAbsent: true,
		Wrap:         withContentType,
	}
	strict := gen.NewStrictHandlerWithOptions(s, nil, gen.StrictHTTPServerOptions{
		RequestErrorHandlerFunc:  api.Undecodable,
		ResponseErrorHandlerFunc: api.Fail,
	})
	gen.HandlerWithOptions(strict, gen.StdHTTPServerOptions{BaseRouter: api, ErrorHandlerFunc: api.Undecodable})
	return api
}

// explain checks as much of a new object as could be decoded.
func (s *Server) explain(r *http.Request, operationID string, body []byte) error {
	switch operationID {
	case "createWebHook":
		return s.Hooks.Check(newHook(decodeLoosely[gen.NewWebHook](body)))
	case "createWebClient":
		return s.Clients.Check(r.Context(), newWebClient(decodeLoosely[gen.NewWebClient](body)))
	case "createAPIClient":
		return s.Clients.Check(r.Context(), newAPIClient(decodeLoosely[gen.NewAPIClient](body)))
	}
	return nil
}

func decodeLoosely[T any](body []byte) (value T) {
	_ = json.Unmarshal(body, &value)
	return value
}

// withContentType gives every reply, even an empty one, the Content-Type that the reference shows.
func withContentType(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { next.ServeHTTP(typedWriter{w}, r) })
}

type typedWriter struct{ http.ResponseWriter }

func (w typedWriter) WriteHeader(status int) {
	w.Header().Set("Content-Type", "application/json;charset=UTF-8")
	w.ResponseWriter.WriteHeader(status)
}

func (s *Server) created(collection, id string) gen.CreatedResponse {
	location := s.Base.Prefix() + "/api/v1/configuration/" + collection + "/" + url.PathEscape(id)
	return gen.CreatedResponse{Headers: gen.CreatedResponseHeaders{Location: location}}
}

func (s *Server) ListSigningKeys(
	ctx context.Context, _ gen.ListSigningKeysRequestObject,
) (gen.ListSigningKeysResponseObject, error) {
	keys, err := s.Keys.Published(ctx)
	return gen.ListSigningKeys200JSONResponse{Result: contract.Each(keys, showKey)}, err
}

func (s *Server) RotateSigningKey(
	ctx context.Context, _ gen.RotateSigningKeyRequestObject,
) (gen.RotateSigningKeyResponseObject, error) {
	key, err := s.Keys.Rotate(ctx)
	return gen.RotateSigningKey200JSONResponse(showKey(key)), err
}

func (s *Server) RevokeSigningKeys(
	ctx context.Context, request gen.RevokeSigningKeysRequestObject,
) (gen.RevokeSigningKeysResponseObject, error) {
	key, err := s.Keys.Revoke(ctx, request.Kid)
	return gen.RevokeSigningKeys200JSONResponse(showKey(key)), err
}

func showKey(key signing.Key) gen.SigningKey {
	return gen.SigningKey{
		Kid:       key.ID,
		Alg:       string(key.Algorithm),
		Active:    key.ExpiresAt.IsZero(),
		CreatedAt: key.CreatedAt.Time,
	}
}
