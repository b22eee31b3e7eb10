package session

import (
	"cmp"
	"context"

	gen "github.com/postern-id/postern/gen/session"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
	"github.com/postern-id/postern/impl/internal/providers/upstream"
	"github.com/postern-id/postern/impl/internal/signin"
)

const (
	preauthPath = "/authn/preauth"
	// callbackPath is the same for every mount, so that the provider needs only one redirect URI.
	callbackPath = "/authn/session"
)

// beginAtProvider returns the address of the upstream provider's sign-in.
func (s *Server) beginAtProvider(ctx context.Context, referrer string) (string, error) {
	details := signin.Details{
		ReturnTo: s.Base.OnOrigin(referrer),
		Restart:  s.Logins.RestartAt(weburl.WithQuery(preauthPath, "referrer", referrer), signin.Demand{}),
	}
	pending, err := s.Logins.Begin(ctx, signin.ForSession, details, signin.Attempt{})
	if err != nil {
		return "", err
	}
	visitor.Of(ctx).SetNonce()
	return s.Logins.BeginUpstream(ctx, pending, upstream.OIDC, callbackPath)
}

func (s *Server) finishFromProvider(ctx context.Context) (gen.GetSessionResponseObject, error) {
	if err := checkSignedOut(ctx); err != nil {
		return nil, err
	}
	outcome, err := s.Logins.FinishOIDC(ctx, requestOf(ctx).URL.Query())
	return seeOther(outcome.Next), err
}

// providerLogout returns the provider's logout address, which leads back to
// asked or a default. It is "" if the provider has none, or is down: the
// session here has ended either way.
func (s *Server) providerLogout(ctx context.Context, asked string, params gen.SignOutParams) string {
	targets := s.Logout
	returnTo := s.firstTarget(asked, targets.RedirectPath, targets.RedirectURI, targets.DefaultPath, targets.DefaultURL)
	address, err := s.Logins.Upstream.OIDCLogoutURL(ctx, returnTo)
	if err != nil || address == "" {
		return ""
	}
	return weburl.WithQuery(address, "redirect_name", cmp.Or(contract.Value(params.RedirectName), targets.RedirectName))
}
