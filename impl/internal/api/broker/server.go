// Package broker serves openapi/broker.yaml.
package broker

import (
	"context"
	"crypto/tls"
	"errors"
	"net/http"
	"strings"
	"time"

	gen "github.com/postern-id/postern/gen/broker"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/apps/broker"
	"github.com/postern-id/postern/impl/internal/apps/issuer"
	"github.com/postern-id/postern/impl/internal/apps/signing"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/edge"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/settings"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
	"github.com/postern-id/postern/impl/internal/providers/upstream"
)

// Server translates between the generated types and the domain.
type Server struct {
	Broker       *broker.Service
	Admin        *broker.Admin
	Certificates *broker.Certificates
	Upstream     *upstream.Service
	Issuer       *issuer.Issuer
	// TLS is the listener's, or nil if it speaks plain HTTP.
	TLS *tls.Config
	// Shown and Update are an administrator's way to the settings. Update names those that wait for a restart.
	Shown  func(context.Context) (settings.Values, error)
	Update func(context.Context, settings.Values) (afterRestart []string, err error)

	started time.Time
}

// API returns the contract, filled by the server.
func (s *Server) API() *contract.API {
	s.started = s.Broker.Now()
	api := &contract.API{Name: "broker", Authenticate: s.authenticate, Render: render}
	api.Wrap = func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if setting, on := s.switchOf(r.Pattern); !on {
				api.Fail(w, r, fault.New(fault.NotFound, "This path is off: see %s.", setting))
				return
			}
			next.ServeHTTP(w, r)
		})
	}
	strict := gen.NewStrictHandlerWithOptions(s, []gen.StrictMiddlewareFunc{s.allowLongPoll},
		gen.StrictHTTPServerOptions{RequestErrorHandlerFunc: api.Undecodable, ResponseErrorHandlerFunc: api.Fail})
	gen.HandlerWithOptions(strict, gen.StdHTTPServerOptions{BaseRouter: api, ErrorHandlerFunc: api.Undecodable})
	return api
}

// switchOf names the setting that turns a route on, and says whether it has.
func (s *Server) switchOf(route string) (setting string, on bool) {
	switch set := s.Broker.Settings.Current(); {
	case strings.HasPrefix(route, "/tokens"), strings.HasPrefix(route, "/settings"):
		return "ADMIN_ENABLED", set.BrokerAdmin.Enabled
	case strings.HasPrefix(route, "/status"):
		return "STATUS_ENABLED", set.Broker.StatusEnabled
	case strings.HasPrefix(route, "/oauth/validate"):
		return "OAUTH_JWKS_URI", s.Upstream.Settings.Current().Validation.IsSet()
	}
	return "", true
}

func (s *Server) authenticate(r *http.Request, accepts func(access.Scheme) bool) (access.Caller, error) {
	switch token, shown := contract.BearerToken(r); {
	case accepts(access.ClientCertificate):
		return access.Caller{Scheme: access.ClientCertificate}, s.Certificates.Check(r)
	case !shown:
		return access.Caller{}, nil
	case accepts(access.BrokerAdminToken):
		return access.Caller{Scheme: access.BrokerAdminToken}, s.Admin.Check(r.Context(), token)
	}
	// To judge this one is the operation itself.
	return access.Caller{Scheme: access.ProviderToken}, nil
}

func bearerToken(ctx context.Context) string {
	token, _ := contract.BearerToken(visitor.Of(ctx).Request())
	return token
}

func render(w http.ResponseWriter, _ *http.Request, status int, known *fault.Error) {
	edge.WriteJSON(w, status, gen.Error{Status: status, Message: known.Text()})
}

// allowLongPoll moves a poll's deadlines past its end, so that it gets an answer and not a closed socket.
func (s *Server) allowLongPoll(next gen.StrictHandlerFunc, operationID string) gen.StrictHandlerFunc {
	if operationID != "AwaitProfile" {
		return next
	}
	return func(ctx context.Context, w http.ResponseWriter, r *http.Request, request any) (any, error) {
		connection := http.NewResponseController(w)
		deadline := time.Now().Add(s.Broker.Settings.Current().Broker.PollTimeout + time.Minute)
		// These fail only on a connection that is gone.
		_ = connection.SetReadDeadline(deadline)
		_ = connection.SetWriteDeadline(deadline)
		return next(ctx, w, r, request)
	}
}

func (s *Server) NewRequest(
	ctx context.Context, request gen.NewRequestRequestObject,
) (gen.NewRequestResponseObject, error) {
	opened, err := s.Broker.Open(ctx, request.UserID, contract.Value(request.Params.ForceAuthn) != "")
	base, instance := s.Broker.Base, s.Broker.Settings.Current().Broker.InstanceID
	link := func(path string) string { return weburl.WithQuery(base.URL(path+opened.ID), "instanceId", instance) }
	return gen.NewRequest200JSONResponse{
		Request:    opened.ID,
		UserID:     opened.UserID,
		ForceAuthn: opened.Force,
		BaseURL:    base.String(),
		InstanceID: instance,
		LoginURL:   link("/" + string(s.Broker.Protocol()) + "/login/"),
		StatusURL:  link("/requests/status/"),
	}, err
}

func (s *Server) AwaitProfile(
	ctx context.Context, request gen.AwaitProfileRequestObject,
) (gen.AwaitProfileResponseObject, error) {
	profile, err := s.Broker.Await(ctx, request.RequestID)
	return gen.AwaitProfile200JSONResponse(profile), err
}

func (s *Server) ValidateToken(
	ctx context.Context, _ gen.ValidateTokenRequestObject,
) (gen.ValidateTokenResponseObject, error) {
	claims, err := s.Upstream.ValidateToken(ctx, bearerToken(ctx))
	if err == nil {
		err = s.refuseRevoked(ctx, bearerToken(ctx))
	}
	if err != nil {
		edge.Header(ctx).Set("WWW-Authenticate", `Bearer realm="Postern", error="invalid_token"`)
	}
	return gen.ValidateToken200JSONResponse(claims), err
}

// refuseRevoked is for an OAUTH_ISSUER that is Postern itself. The validator keeps a key set
// for minutes, and a key file for ever.
func (s *Server) refuseRevoked(ctx context.Context, token string) error {
	if s.Upstream.Settings.Current().Validation.Issuer != s.Issuer.URL() {
		return nil
	}
	err := s.Issuer.Keys.CheckKey(ctx, token)
	if errors.Is(err, signing.ErrInvalid) {
		return fault.New(fault.Unauthenticated, "The token's signing key is no longer published.")
	}
	return err
}
