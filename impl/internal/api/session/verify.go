package session

import (
	"cmp"
	"context"
	"slices"
	"strings"

	gen "github.com/postern-id/postern/gen/session"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/edge"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

var escapeGroup = strings.NewReplacer("%", "%25", ",", "%2C")

func (s *Server) Verify(ctx context.Context, request gen.VerifyRequestObject) (gen.VerifyResponseObject, error) {
	if err := checkVerifyQuery(requestOf(ctx).URL.Query()); err != nil {
		return nil, err
	}
	caller := access.From(ctx)
	if !caller.IsPerson() {
		signIn := weburl.WithQuery(s.Base.URL("/authn/preauth"), "referrer", s.wanted(ctx))
		if s.SessionProvider == "database" && s.SessionLoginForm == "" {
			signIn = weburl.WithQuery(s.Base.URL("/login"), "referrer", s.wanted(ctx))
		}
		if contract.Value(request.Params.Redirect) == "true" {
			return seeOther(signIn), nil
		}
		// nginx cannot pass a redirect on, but it can read this header.
		edge.Header(ctx).Set("Location", signIn)
		return nil, fault.New(fault.Unauthenticated, "Nobody is signed in.")
	}
	for _, wanted := range contract.Value(request.Params.Group) {
		if !holds(caller, wanted) {
			return nil, fault.New(fault.Forbidden, "This takes a member of the group %q.", wanted)
		}
	}
	if caller.Scheme == access.SessionCookie {
		if _, err := s.Sessions.Use(ctx); err != nil {
			return nil, err
		}
	}
	// An empty header is sent too, so that the proxy overwrites one that a visitor made up.
	return gen.Verify200Response{Headers: gen.Verify200ResponseHeaders{
		RemoteUser: caller.Subject, RemoteName: &caller.Name, RemoteEmail: &caller.Email,
		RemoteGroups: new(strings.Join(contract.Each(caller.Groups, escapeGroup.Replace), ",")),
	}}, nil
}

func holds(caller access.Caller, group string) bool {
	return slices.ContainsFunc(caller.Groups, func(held string) bool { return account.Fold(held) == account.Fold(group) })
}

// wanted is the address that the proxy was asked for, if a sign-in may return there.
func (s *Server) wanted(ctx context.Context) string {
	header := requestOf(ctx).Header
	address := header.Get("X-Forwarded-Uri")
	if host := header.Get("X-Forwarded-Host"); host != "" {
		address = cmp.Or(header.Get("X-Forwarded-Proto"), s.Base.Scheme()) + "://" + host + address
	}
	if address = cmp.Or(header.Get("X-Original-URL"), address); s.Returns.Check("", address) != nil {
		return ""
	}
	return address
}
