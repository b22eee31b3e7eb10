package session

import (
	"cmp"
	"context"
	"slices"
	"strings"

	gen "github.com/postern-id/postern/gen/session"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/edge"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
	"github.com/postern-id/postern/impl/internal/signin"
	"github.com/postern-id/postern/impl/internal/web"
)

var escapeGroup = strings.NewReplacer("%", "%25", ",", "%2C")

func (s *Server) Verify(ctx context.Context, request gen.VerifyRequestObject) (gen.VerifyResponseObject, error) {
	if err := checkVerifyQuery(requestOf(ctx).URL.Query()); err != nil {
		return nil, err
	}
	caller := access.From(ctx)
	if !caller.IsPerson() {
		signIn := s.signInFor(ctx, s.wanted(ctx))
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
		RemoteUser:   caller.Subject,
		RemoteName:   &caller.Name,
		RemoteEmail:  &caller.Email,
		RemoteGroups: new(strings.Join(contract.Each(caller.Groups, escapeGroup.Replace), ",")),
	}}, nil
}

func holds(caller access.Caller, group string) bool {
	return slices.ContainsFunc(caller.Groups, func(held string) bool {
		return account.Fold(held) == account.Fold(group)
	})
}

// wanted is the address that the proxy was asked for, or "".
func (s *Server) wanted(ctx context.Context) string {
	header := requestOf(ctx).Header
	address := header.Get("X-Forwarded-Uri")
	if host := header.Get("X-Forwarded-Host"); host != "" {
		address = cmp.Or(header.Get("X-Forwarded-Proto"), s.Base.Scheme()) + "://" + host + address
	}
	return cmp.Or(header.Get("X-Original-URL"), address)
}

// signInFor returns the sign-in page that leads back to an address, or else to a page that says why it cannot.
func (s *Server) signInFor(ctx context.Context, wanted string) string {
	signIn := s.Base.URL(preauthPath)
	if s.SessionProvider == "database" && s.usesOwnForm() {
		signIn = s.Base.URL(signin.LoginPath)
	}
	if origin, unlisted := s.Returns.Unlisted(wanted); unlisted {
		s.warnings.Do(func() {
			s.Log.WarnContext(ctx, "a sign-in cannot return to a proxy's host: add it to POSTERN_REDIRECT_ALLOW",
				"origin", origin)
		})
		return weburl.WithQuery(signIn, "referrer", s.Base.URL(web.NoReturnPath))
	}
	if s.Returns.Check("", wanted) != nil {
		return signIn
	}
	signIn = weburl.WithQuery(signIn, "referrer", wanted)
	if s.Sessions.CheckReach(s.Base, wanted) != nil {
		return weburl.WithQuery(signIn, session.Unreached, "true")
	}
	return signIn
}
