package session

import (
	"cmp"
	"context"
	"net/http"

	gen "github.com/postern-id/postern/gen/session"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/edge"
)

func (s *Server) SignOut(ctx context.Context, request gen.SignOutRequestObject) (gen.SignOutResponseObject, error) {
	return s.signOut(ctx, request.Params)
}

func (s *Server) SignOutNamed(
	ctx context.Context, _ gen.SignOutNamedRequestObject,
) (gen.SignOutNamedResponseObject, error) {
	if err := checkOwnKey(ctx); err != nil {
		return nil, err
	}
	return s.signOut(ctx, gen.SignOutParams{})
}

func (s *Server) signOut(ctx context.Context, params gen.SignOutParams) (reply signedOut, err error) {
	// A target that is not allowed is passed over: refusing would leave the person signed in.
	var asked string
	for _, sent := range []*string{params.RedirectURI, params.RedirectPath, params.LogoutURL} {
		if address := contract.Value(sent); s.Returns.Check("", address) == nil {
			asked = address
		}
	}
	s.Returns.Remember(ctx, "")
	caller, targets := access.From(ctx), s.Logout
	if !caller.IsPerson() {
		reply.target = s.firstTarget(
			targets.NoSessionPath, targets.NoSessionURL, asked, targets.DefaultPath, targets.DefaultURL,
		)
		return reply, s.Sessions.SignOut(ctx) // A session that has expired may have left tokens.
	}
	reply = signedOut{hadSession: true, target: s.firstTarget(asked, targets.DefaultPath, targets.DefaultURL)}
	if caller.Scheme == access.PersonToken {
		if err := s.Issuer.RevokeGrant(ctx, caller.GrantKey); err != nil {
			return reply, err
		}
	}
	if err := s.Sessions.SignOut(ctx, caller.SessionKey); err != nil {
		return reply, err
	}
	if s.UsesProvider() && account.IsUpstreamName(caller.Subject) {
		reply.target = cmp.Or(s.providerLogout(ctx, asked, params), reply.target)
	}
	return reply, nil
}

func (s *Server) firstTarget(candidates ...string) string {
	for _, candidate := range candidates {
		if candidate != "" && candidate != None {
			return s.absolute(candidate)
		}
	}
	return ""
}

// signedOut is any of the four replies to a logout.
type signedOut struct {
	hadSession bool
	target     string
}

func (r signedOut) VisitSignOutResponse(w http.ResponseWriter) error {
	body := gen.Logout{LogoutURL: r.target, RedirectURL: r.target}
	switch {
	case r.hadSession && r.target != "":
		edge.WriteJSON(w, http.StatusOK, body)
	case r.hadSession:
		w.WriteHeader(http.StatusNoContent)
	case r.target != "":
		edge.WriteJSON(w, http.StatusNotFound, body)
	default:
		http.Error(w, notFound, http.StatusNotFound)
	}
	return nil
}

func (r signedOut) VisitSignOutNamedResponse(w http.ResponseWriter) error {
	return r.VisitSignOutResponse(w)
}
