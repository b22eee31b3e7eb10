package session

import (
	"cmp"
	"context"
	"net/http"
	"path"
	"strings"

	gen "github.com/postern-id/postern/gen/session"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
	"github.com/postern-id/postern/impl/internal/signin"
)

func (s *Server) Preauth(ctx context.Context, request gen.PreauthRequestObject) (gen.PreauthResponseObject, error) {
	r, referrer := requestOf(ctx), contract.Value(request.Params.Referrer)
	if referrer != "" {
		if err := s.Returns.Check("referrer", referrer); err != nil {
			return nil, err
		}
	}
	s.Returns.Remember(ctx, referrer)
	current, err := s.Sessions.Current(ctx)
	if current != nil {
		err = s.Sessions.SendBack(ctx, s.Base, referrer, r.URL.Query())
	}
	if err != nil {
		return nil, err
	}

	reply := gen.Preauth200JSONResponse{
		AuthenticationType:           s.SessionProvider,
		AuthenticationTypeHyphenated: s.SessionProvider,
	}
	// With no referrer a sign-in ends by showing the session, which is what deriva-auth waits for.
	end := cmp.Or(referrer, s.sessionPath(r))
	switch {
	case wantsPage(r) && current != nil: // Another sign-in would be a conflict.
		s.Returns.Remember(ctx, "")
		return seeOther(s.Base.OnOrigin(end)), nil
	case s.UsesProvider():
		address, err := s.beginAtProvider(ctx, end)
		if err != nil {
			return nil, err
		}
		reply.RedirectURL, reply.Cookie = &address, new(visitor.NonceCookie)
	case wantsPage(r) && s.usesOwnForm() && referrer != "":
		return pageResponse{s.Pages.Handle(s.SignInPage), r.WithContext(ctx)}, nil
	case wantsPage(r) && s.usesOwnForm(), s.SessionLoginForm == signin.LoginPath:
		// deriva-auth reads any page at /preauth as JSON, so this one has to be elsewhere.
		reply.RedirectURL = new(s.Base.URL(signin.LoginPath))
		if referrer == "" {
			reply.RedirectURL = new(weburl.WithQuery(*reply.RedirectURL, "referrer", end))
		}
	case s.SessionLoginForm != "":
		reply.RedirectURL = new(s.absolute(s.SessionLoginForm))
	default:
		reply.LoginForm = &gen.LoginForm{
			Method:      http.MethodPost,
			Action:      s.sessionPath(r),
			InputFields: []gen.InputField{{Name: "username", Type: "text"}, {Name: "password", Type: "password"}},
		}
	}
	if reply.RedirectURL != nil && (wantsPage(r) || contract.Value(request.Params.DoRedirect) == "true") {
		return seeOther(*reply.RedirectURL), nil
	}
	return reply, nil
}

// sessionPath is the host's path of /session, at the mount that a request to /preauth came by.
func (s *Server) sessionPath(r *http.Request) string {
	mount := strings.TrimPrefix(path.Dir(strings.TrimSuffix(r.URL.Path, "/"))+"/", s.Base.Prefix()+"/")
	return path.Join("/", s.Base.Prefix(), mount, "session")
}

func (s *Server) usesOwnForm() bool {
	return s.SessionLoginForm == "" || s.SessionLoginForm == signin.LoginPath
}

// pageResponse lets one of Postern's pages be the reply.
type pageResponse struct {
	page    http.Handler
	request *http.Request
}

func (p pageResponse) VisitPreauthResponse(w http.ResponseWriter) error {
	p.page.ServeHTTP(w, p.request)
	return nil
}

func (s *Server) SignIn(ctx context.Context, request gen.SignInRequestObject) (gen.SignInResponseObject, error) {
	if requestOf(ctx).URL.Query().Has("password") {
		return nil, fault.Field("password", "must not be sent in the URL")
	}
	if err := checkSignedOut(ctx); err != nil {
		return nil, err
	}
	in := request.Body
	password := signin.Password{ID: in.Username, Password: in.Password}
	opened, err := s.Logins.Direct(ctx, password, signin.Code(contract.Value(in.OTP)))
	if err != nil {
		return nil, err
	}
	if referrer := s.Returns.Remembered(ctx); referrer != "" {
		s.Returns.Remember(ctx, "")
		return seeOther(referrer), nil
	}
	caller, err := s.Accounts.Describe(ctx, access.Caller{
		Scheme:      access.SessionCookie,
		IdentityKey: opened.IdentityKey,
		Since:       opened.AuthenticatedAt.Time,
		Until:       opened.ExpiresAt.Time,
	})
	return gen.SignIn200JSONResponse{SessionJSONResponse: s.show(ctx, caller)}, err
}

func checkSignedOut(ctx context.Context) error {
	if access.From(ctx).IsPerson() {
		return fault.New(fault.Conflict, "Login request conflicts with current client authentication state.")
	}
	return nil
}

func (s *Server) Discover(context.Context, gen.DiscoverRequestObject) (gen.DiscoverResponseObject, error) {
	return gen.Discover200JSONResponse{}, nil
}
