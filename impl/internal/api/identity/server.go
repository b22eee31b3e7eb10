// Package identity serves openapi/identity.yaml.
package identity

import (
	"net/http"

	gen "github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/apps/issuer"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/challenge"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/edge"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/returnto"
	"github.com/postern-id/postern/impl/internal/signin"
)

// callerRefused is the error_code that OpenSentry's clients know.
const callerRefused = 2

// Server translates between the generated types and the domain.
type Server struct {
	Accounts   *account.Store
	Challenges *challenge.Store
	Mailed     *challenge.Mailed
	Logins     *signin.Service
	Issuer     *issuer.Issuer
	Returns    returnto.Origins
}

// API returns the contract, filled by the server.
func (s *Server) API(authenticate contract.Authenticator) *contract.API {
	api := &contract.API{Name: "identity", Authenticate: s.orHydra(authenticate), Render: render, NullIsAbsent: true}
	strict := gen.NewStrictHandlerWithOptions(s, nil, gen.StrictHTTPServerOptions{
		RequestErrorHandlerFunc:  api.Undecodable,
		ResponseErrorHandlerFunc: api.Fail,
	})
	gen.HandlerWithOptions(strict, gen.StdHTTPServerOptions{BaseRouter: api, ErrorHandlerFunc: api.Undecodable})
	return api
}

// orHydra lets Hydra's access tokens open this API, and no other.
func (s *Server) orHydra(own contract.Authenticator) contract.Authenticator {
	return func(r *http.Request, accepts func(access.Scheme) bool) (access.Caller, error) {
		caller, err := own(r, accepts)
		token, bearer := contract.BearerToken(r)
		if bearer && token != "" && s.Logins.Hydra != nil && fault.Is(err, fault.Unauthenticated) {
			return s.Logins.Hydra.Caller(r.Context(), s.Accounts, token)
		}
		return caller, err
	}
}

func render(w http.ResponseWriter, _ *http.Request, status int, known *fault.Error) {
	body := gen.Error{Error: known.Text()}
	if known.Kind == fault.Unauthenticated || known.Kind == fault.Forbidden {
		body.ErrorCode = new(callerRefused)
	}
	edge.WriteJSON(w, status, body)
}

// onSuccess is a redirect_to, which is empty unless the step went well.
func onSuccess(succeeded bool, address string) string {
	if succeeded {
		return address
	}
	return ""
}
