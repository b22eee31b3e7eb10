// Package oauth serves openapi/oauth.yaml. zitadel/oidc's op.Server parses and
// routes; the issuer decides. What the library leaves open is closed here.
package oauth

import (
	"bytes"
	"cmp"
	"encoding/json"
	"net/http"
	"net/url"
	"strings"

	"github.com/zitadel/oidc/v3/pkg/oidc"
	"github.com/zitadel/oidc/v3/pkg/op"

	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/apps/issuer"
	"github.com/postern-id/postern/impl/internal/platform/edge"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/web/page"
)

const (
	discoveryPath  = oidc.DiscoveryEndpoint
	keysPath       = "/v1/keys"
	authorizePath  = "/v1/authorize"
	tokenPath      = "/v1/token"
	userInfoPath   = "/v1/userinfo"
	introspectPath = "/api/v2/token/introspect"
	revokePath     = "/v1/revoke"
	logoutPath     = "/v1/logout"

	hookContextPrefix = "hook_context_custom_param."
)

// API returns the contract, filled by the issuer.
func API(tokens *issuer.Issuer, pages *page.Renderer) *contract.API {
	library := op.RegisterServer(&server{issuer: tokens}, op.Endpoints{
		JwksURI:       op.NewEndpoint(keysPath),
		Authorization: op.NewEndpoint(authorizePath),
		Token:         op.NewEndpoint(tokenPath),
		Userinfo:      op.NewEndpoint(userInfoPath),
		Introspection: op.NewEndpoint(introspectPath),
		Revocation:    op.NewEndpoint(revokePath),
		EndSession:    op.NewEndpoint(logoutPath),
	}, op.WithServerCORSOptions(nil), op.WithEncoder(issuerEncoder{oidc.NewEncoder(), tokens.URL()}))

	g := &gate{
		api:       &contract.API{Name: "oauth", Render: render},
		library:   library,
		pages:     pages,
		issuerURL: tokens.URL(),
	}
	for path, handler := range map[string]func(string) http.HandlerFunc{
		discoveryPath: g.document, keysPath: g.document,
		authorizePath: g.forBrowser, logoutPath: g.forBrowser,
		tokenPath: g.forClient, introspectPath: g.forClient, revokePath: g.forClient,
		userInfoPath: g.forBearer,
	} {
		// The contract routes only the methods that the spec has.
		g.api.HandleFunc(http.MethodGet+" "+path, handler(path))
		g.api.HandleFunc(http.MethodPost+" "+path, handler(path))
	}
	return g.api
}

// gate stands before the library.
type gate struct {
	api       *contract.API
	library   http.Handler
	pages     *page.Renderer
	issuerURL string
}

// pass hands a request to the library under the one path that it knows.
func (g *gate) pass(w http.ResponseWriter, r *http.Request, path string) {
	inner := *r
	inner.URL = &url.URL{Path: path}
	g.library.ServeHTTP(w, &inner)
}

func (g *gate) document(path string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) { g.pass(w, r, path) }
}

func (g *gate) forClient(path string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if err := parseBackChannel(r); err != nil {
			g.api.Fail(w, r, err)
			return
		}
		id, secret, basic := r.BasicAuth()
		namedInForm := r.Form.Get("client_id") != "" && (r.Form.Get("client_secret") != "" || path != introspectPath)
		switch {
		case basic && r.Form.Get("client_secret")+r.Form.Get("client_assertion") != "":
			g.api.Fail(w, r, fault.New(fault.Invalid, "The client must authenticate in only one way."))
		case basic && id != "" && (secret != "" || path != introspectPath):
			// The library decodes the pair once and refuses a stray %. This way it arrives as sent.
			r.SetBasicAuth(url.QueryEscape(id), url.QueryEscape(secret))
			g.pass(w, r, path)
		case !basic && (r.Form.Get("client_assertion") != "" || namedInForm):
			g.pass(w, r, path)
		default:
			g.api.Fail(w, r, fault.New(fault.Unauthenticated, "The client must authenticate."))
		}
	}
}

func (g *gate) forBearer(path string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if err := parseBackChannel(r); err != nil {
			g.api.Fail(w, r, err)
			return
		}
		// The library reads only the spelling "Bearer", and token_type says "bearer".
		if token, ok := contract.BearerToken(r); ok {
			r.Form.Set("access_token", token)
		}
		r.Header.Del("Authorization")
		if r.Form.Get("access_token") == "" {
			refusal := fault.New(fault.Unauthenticated, "The request has no access token.").WithCode("invalid_token")
			g.api.Fail(w, r, refusal)
			return
		}
		g.pass(w, r, path)
	}
}

func (g *gate) forBrowser(path string) http.HandlerFunc {
	var onward []page.Link
	if path == logoutPath { // Whatever is wrong with the request, the person still wants to leave.
		onward = []page.Link{{Text: "Sign out", Address: issuer.SignedOutPath}}
	}
	return func(w http.ResponseWriter, r *http.Request) {
		if err := parse(r); fault.Is(err, fault.TooLarge) {
			g.api.Fail(w, r, err)
			return
		} else if err != nil {
			g.pages.Error(w, r, err, onward...)
			return
		}
		// A browser keeps its cookies from another site's POST, but not from the GET that follows.
		if r.Method == http.MethodPost && r.Header.Get("Sec-Fetch-Site") == "cross-site" {
			//nolint:gosec // Only the query is the caller's.
			http.Redirect(w, r, g.issuerURL+path+"?"+r.Form.Encode(), http.StatusFound)
			return
		}
		held := &errorHolder{ResponseWriter: w}
		if g.pass(held, r, path); held.status != 0 {
			var failure oidc.Error
			_ = json.Unmarshal(held.body.Bytes(), &failure)
			g.pages.Problem(w, r, held.status, cmp.Or(failure.Description, string(failure.ErrorType)), onward...)
		}
	}
}

// errorHolder keeps back the library's JSON errors, since a person is reading.
type errorHolder struct {
	http.ResponseWriter
	status int
	body   bytes.Buffer
}

func (h *errorHolder) WriteHeader(status int) {
	if status < http.StatusBadRequest {
		h.ResponseWriter.WriteHeader(status)
		return
	}
	h.status = status
}

func (h *errorHolder) Write(p []byte) (int, error) {
	if h.status == 0 {
		return h.ResponseWriter.Write(p)
	}
	return h.body.Write(p)
}

// parse reads the parameters as RFC 6749, section 3.1, has it: none repeats, and an empty one is absent.
func parse(r *http.Request) error {
	if err := edge.ParseForm(r); err != nil {
		return err
	}
	for name, values := range r.Form {
		switch {
		case strings.HasPrefix(name, hookContextPrefix) || name == "resource" || name == "audience":
		case len(values) > 1:
			return fault.Field(name, "is sent more than once")
		// The library would take CLIENT_ID for client_id, behind the back of these checks.
		case values[0] == "" || name != strings.ToLower(name):
			delete(r.Form, name)
		}
	}
	return nil
}

// parseBackChannel also keeps secrets out of URLs, where logs would keep them.
func parseBackChannel(r *http.Request) error {
	if err := parse(r); err != nil {
		return err
	}
	for _, name := range []string{
		"client_secret", "client_assertion", "code", "code_verifier", "refresh_token", "access_token", "token",
	} {
		if r.Form.Has(name) && !r.PostForm.Has(name) {
			return fault.Field(name, "must not be sent in the URL")
		}
	}
	return nil
}
