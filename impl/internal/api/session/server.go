// Package session serves openapi/session.yaml.
package session

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"time"

	"golang.org/x/time/rate"

	gen "github.com/postern-id/postern/gen/session"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/apps/issuer"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/returnto"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
	"github.com/postern-id/postern/impl/internal/signin"
	"github.com/postern-id/postern/impl/internal/web/page"
)

// Server translates between the generated types and the domain.
type Server struct {
	Settings
	Base     weburl.Base
	Accounts *account.Store
	Sessions *session.Store
	Logins   *signin.Service
	Issuer   *issuer.Issuer
	Pages    *page.Renderer
	// SignInPage answers a browser at /preauth.
	SignInPage page.Handler
	Log        *slog.Logger

	// warnings keeps a proxy that is set up wrongly from filling the log.
	warnings rate.Sometimes
}

// API returns the contract, filled by the server.
func (s *Server) API(byAuthorization contract.Authenticator) *contract.API {
	s.warnings = rate.Sometimes{First: 20, Interval: time.Minute}
	origins := http.NewCrossOriginProtection()
	for _, origin := range (returnto.Origins{}).With(s.Base.String(), s.SessionLoginForm) {
		_ = origins.AddTrustedOrigin(origin) // The settings have checked them.
	}
	api := &contract.API{Name: "session", Render: s.render}
	api.Authenticate = func(r *http.Request, accepts func(access.Scheme) bool) (access.Caller, error) {
		if origins.Check(r) != nil {
			return access.Caller{}, fault.New(fault.Forbidden, "This request comes from another site's page.")
		}
		if accepts(access.Anonymous) {
			caller, err := s.viewer(r, accepts)
			caller.Stands = nil // These operations are open to anyone, so nothing that they write rests on it.
			return caller, err
		}
		return s.manager(r, accepts, byAuthorization)
	}
	strict := gen.NewStrictHandlerWithOptions(s, nil, gen.StrictHTTPServerOptions{
		RequestErrorHandlerFunc:  api.Undecodable,
		ResponseErrorHandlerFunc: api.Fail,
	})
	gen.HandlerWithOptions(strict, gen.StdHTTPServerOptions{BaseRouter: api, ErrorHandlerFunc: api.Undecodable})
	return api
}

// viewer is whoever the cookie names, or else a token that may stand in for it.
// Any other Authorization is ignored: behind a proxy it may be meant for the application.
func (s *Server) viewer(r *http.Request, accepts func(access.Scheme) bool) (access.Caller, error) {
	caller, err := s.Accounts.SignedIn(r.Context())
	token, bearer := contract.BearerToken(r)
	if err != nil || caller.IsPerson() || !bearer || !accepts(access.PersonToken) {
		return caller, err
	}
	caller, err = s.Issuer.AccessToken(r.Context(), token)
	if fault.Is(err, fault.Unauthenticated) || err == nil && (!caller.IsPerson() || !caller.Holds("session")) {
		return access.Caller{}, nil
	}
	if err != nil {
		return access.Caller{}, err
	}
	return s.Accounts.Describe(r.Context(), caller)
}

func (s *Server) manager(
	r *http.Request, accepts func(access.Scheme) bool, byAuthorization contract.Authenticator,
) (access.Caller, error) {
	if caller, err := byAuthorization(r, accepts); err != nil || caller.Scheme != access.Anonymous {
		return caller, err
	}
	if current, err := s.Sessions.Use(r.Context()); current == nil || err != nil {
		return access.Caller{}, err
	}
	caller, err := s.Accounts.SignedIn(r.Context())
	if caller.Admin && accepts(access.AdminCookie) {
		caller.Scheme = access.AdminCookie
	}
	return caller, err
}

func (s *Server) render(w http.ResponseWriter, r *http.Request, status int, known *fault.Error) {
	text := known.Text()
	if len(known.Problems) > 0 {
		lines := known.Problems.Strings()
		for i, problem := range known.Problems {
			if problem.Reason == "is required" {
				lines[i] = fmt.Sprintf("missing required parameter %q", problem.Field)
			}
		}
		text = strings.Join(lines, "; ")
	}
	if wantsPage(r) {
		var onward []page.Link
		if r.URL.Query().Has("state") { // The visitor has come back from the provider.
			onward = append(onward, page.StartAgain())
		}
		s.Pages.Problem(w, r, status, text, onward...)
		return
	}
	http.Error(w, text, status)
}

func wantsPage(r *http.Request) bool {
	accept := r.Header.Get("Accept")
	return strings.Contains(accept, "text/html") && !strings.Contains(accept, "application/json")
}

// requestOf is for what the generated types cannot tell.
func requestOf(ctx context.Context) *http.Request { return visitor.Of(ctx).Request() }

// listed returns the list at the end of the path. The generated parameter is
// already decoded, and so cannot tell a comma from %2C.
func listed(ctx context.Context) (items []string) {
	address := requestOf(ctx).URL
	path := address.RawPath
	if path == "" {
		path = address.EscapedPath()
	}
	path = strings.TrimSuffix(path, "/")
	for item := range strings.SplitSeq(path[strings.LastIndex(path, "/")+1:], ",") {
		decoded, _ := url.PathUnescape(item) // net/http has decoded the whole path before.
		items = append(items, decoded)
	}
	return items
}

// absolute makes a path whole. It is a path of the host, which Postern may share with an application.
func (s *Server) absolute(address string) string {
	if address == "/login" {
		return s.Base.URL(address)
	}
	return s.Base.OnOrigin(address)
}

func seeOther(location string) gen.SeeOtherResponse {
	return gen.SeeOtherResponse{Headers: gen.SeeOtherResponseHeaders{Location: location}}
}
