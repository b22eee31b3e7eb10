package contract

import (
	"net/http"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/postern-id/postern/impl/internal/apps/issuer"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// Authenticator says who made a request, given the schemes that the operation
// accepts. With no credentials the caller is anonymous; with wrong ones the
// error is Unauthenticated.
type Authenticator func(r *http.Request, accepts func(access.Scheme) bool) (access.Caller, error)

// ByAuthorization reads the Authorization header: an API client's secret or
// assertion, or an access token.
func ByAuthorization(tokens *issuer.Issuer) Authenticator {
	return func(r *http.Request, _ func(access.Scheme) bool) (access.Caller, error) {
		if token, ok := BearerToken(r); ok {
			return tokens.Bearer(r.Context(), token)
		}
		id, secret, ok := r.BasicAuth()
		switch site := r.Header.Get("Sec-Fetch-Site"); {
		case !ok:
			return access.Caller{}, nil
		case site == "cross-site" || site == "same-site":
			// A browser that was once given the secret sends it for any page that asks.
			return access.Caller{}, fault.New(fault.Forbidden,
				"Basic credentials are not accepted from another site's page.")
		}
		return tokens.Basic(r.Context(), id, secret)
	}
}

// BearerToken returns the token in a request's Authorization header.
func BearerToken(r *http.Request) (string, bool) {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	return strings.TrimSpace(token), strings.EqualFold(scheme, "Bearer")
}

const bearerChallenge = `Bearer realm="Postern"`

// guard is an operation's security section. For each scheme it has the sets of
// scopes that would each be enough.
type guard map[access.Scheme][][]string

func newGuard(requirements openapi3.SecurityRequirements) guard {
	g := guard{}
	for _, requirement := range requirements {
		if len(requirement) == 0 {
			g[access.Anonymous] = [][]string{nil}
		}
		for scheme, scopes := range requirement {
			g[access.Scheme(scheme)] = append(g[access.Scheme(scheme)], scopes)
		}
	}
	// OpenAPI 3.0 allows scopes only on OAuth schemes. A client that shows its
	// credentials directly is held to the scopes that its token would be.
	for _, direct := range []access.Scheme{access.ClientSecret, access.ClientAssertion} {
		if g.accepts(direct) {
			g[direct] = g[access.MachineToken]
		}
	}
	return g
}

func (g guard) accepts(scheme access.Scheme) bool { return len(g[scheme]) > 0 }

func (g guard) admit(w http.ResponseWriter, r *http.Request, authenticate Authenticator) (access.Caller, error) {
	if len(g) == 0 {
		return access.Caller{}, nil
	}
	caller, err := authenticate(r, g.accepts)
	if err == nil {
		err = g.check(caller)
	}
	if fault.Is(err, fault.Unauthenticated) {
		w.Header().Set("WWW-Authenticate", bearerChallenge)
		// Where people come by cookie, a Basic challenge would only make their browser ask for a password.
		if g.accepts(access.ClientSecret) && !g.accepts(access.SessionCookie) && !g.accepts(access.AdminCookie) {
			w.Header().Add("WWW-Authenticate", `Basic realm="Postern", charset="UTF-8"`)
		}
	}
	return caller, err
}

func (g guard) check(caller access.Caller) error {
	lacks := func(scope string) bool { return !caller.Holds(scope) }
	var wanted []string
	for _, scopes := range g[caller.Scheme] {
		if !slices.ContainsFunc(scopes, lacks) {
			return nil
		}
		wanted = append(wanted, strings.Join(scopes, " and "))
	}
	switch {
	case caller.Scheme == access.Anonymous:
		return fault.New(fault.Unauthenticated, "This operation needs credentials.")
	case len(wanted) > 0:
		return fault.New(fault.Forbidden, "This operation needs the scope %s.", strings.Join(wanted, " or "))
	case caller.Scheme == access.SessionCookie && g.accepts(access.AdminCookie):
		return fault.New(fault.Forbidden, "This operation takes a member of admins.")
	case caller.Scheme == access.PersonToken:
		return fault.New(fault.Forbidden, "A person's token does not open this operation.")
	}
	return fault.New(fault.Forbidden, "This kind of credential does not open this operation.")
}
