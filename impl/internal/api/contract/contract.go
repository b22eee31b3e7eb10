// Package contract serves an OpenAPI spec. It is the one middleware of every
// API: routes come from the spec's servers and paths, authentication and scopes
// from its security, and input checks from its schemas.
package contract

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/rs/cors"

	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/edge"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/openapi"
)

// API is one contract with the code that fills it.
type API struct {
	// Name is the spec's name in package openapi.
	Name string
	// Authenticate says who is calling. If it is nil, the handlers are a library's:
	// they check credentials and input themselves, and only routing is done here.
	Authenticate Authenticator
	// Render writes a fault in the API's own error body.
	Render func(w http.ResponseWriter, r *http.Request, status int, known *fault.Error)
	// Explain, if set, finds the domain's own objections to a body that the schema
	// has refused, so that one reply names every wrong field.
	Explain func(r *http.Request, operationID string, body []byte) error
	// NullIsAbsent takes null for an optional field as not sent, which is how many clients write a field that is unset.
	NullIsAbsent bool
	// Wrap, if set, goes around all of the API's routes.
	Wrap func(http.Handler) http.Handler

	handlers map[string]http.Handler // by "METHOD /path"
}

// HandleFunc takes an operation's handler. With ServeHTTP it makes an API the
// BaseRouter of a generated server.
func (a *API) HandleFunc(pattern string, handler func(http.ResponseWriter, *http.Request)) {
	if a.handlers == nil {
		a.handlers = map[string]http.Handler{}
	}
	a.handlers[pattern] = http.HandlerFunc(handler)
}

// ServeHTTP answers a path under the API's mounts that is not in its spec.
func (a *API) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	a.Fail(w, r, fault.New(fault.NotFound, "This API has no such path."))
}

// Fail answers with an error.
func (a *API) Fail(w http.ResponseWriter, r *http.Request, err error) {
	known := edge.Report(r.Context(), err)
	if known.Kind == fault.Unauthenticated && access.From(r.Context()).Stands != nil {
		// It has ended since it was admitted.
		w.Header().Set("WWW-Authenticate", bearerChallenge)
	}
	a.Render(w, r, edge.Status(known.Kind), known)
}

// Undecodable answers input that fits the schema but not its Go type, such as 1.0 for an integer.
func (a *API) Undecodable(w http.ResponseWriter, r *http.Request, err error) {
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && mismatch.Field != "" {
		a.Fail(w, r, fault.Field(mismatch.Field, "must be a plain whole number within range"))
		return
	}
	a.Fail(w, r, fault.New(fault.Invalid, "%s", err))
}

// Mount adds every route of the spec to mux, each also with a final slash.
func (a *API) Mount(mux *http.ServeMux, specs Specs) error {
	spec, err := specs[a.Name]()
	if err != nil {
		return err
	}
	for path, item := range spec.Paths.Map() {
		handler, err := a.pathHandler(path, item)
		if err != nil {
			return fmt.Errorf("contract %s: %w", a.Name, err)
		}
		for _, route := range openapi.Routes(spec, path) {
			mux.Handle(route, a.wrap(handler))
			mux.Handle(route+"/{$}", a.wrap(handler))
		}
	}
	for _, mount := range openapi.Mounts(spec) {
		if mount != "" {
			a.Claim(mux, mount)
		}
	}
	return nil
}

// Claim has the API answer for a root and all below it that no route takes. Call it after Mount.
func (a *API) Claim(mux *http.ServeMux, root string) {
	if _, taken := mux.Handler(&http.Request{URL: &url.URL{Path: root}}); taken != root {
		mux.Handle(root, a.wrap(a))
	}
	mux.Handle(root+"/", a.wrap(a))
}

func (a *API) wrap(handler http.Handler) http.Handler {
	if a.Wrap == nil {
		return handler
	}
	return a.Wrap(handler)
}

func (a *API) pathHandler(path string, item *openapi3.PathItem) (http.Handler, error) {
	byMethod := map[string]http.Handler{}
	for method, spec := range item.Operations() {
		handler := a.handlers[method+" "+path]
		if handler == nil || spec.Security == nil {
			return nil, fmt.Errorf("%s %s needs both a handler and a security section", method, path)
		}
		byMethod[method] = handler
		if a.Authenticate != nil {
			byMethod[method] = &operation{
				api:        a,
				spec:       spec,
				guard:      newGuard(*spec.Security),
				parameters: slices.Concat(item.Parameters, spec.Parameters),
				next:       handler,
			}
		}
	}
	methods := slices.Sorted(maps.Keys(byMethod))
	var handler http.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if next, ok := byMethod[r.Method]; ok {
			next.ServeHTTP(w, r)
			return
		}
		w.Header().Set("Allow", strings.Join(methods, ", "))
		a.Fail(w, r, fault.New(fault.WrongMethod, "This path takes only %s.", strings.Join(methods, ", ")))
	})
	if open, _ := item.Extensions["x-cors"].(bool); open {
		// Any origin is safe because credentials are never allowed: no such path reads a cookie.
		handler = cors.New(cors.Options{
			AllowedMethods: methods,
			AllowedHeaders: []string{"*"},
			ExposedHeaders: []string{"WWW-Authenticate"},
			MaxAge:         3600,
		}).Handler(handler)
	}
	return handler, nil
}

// operation guards one handler.
type operation struct {
	api        *API
	spec       *openapi3.Operation
	guard      guard
	parameters openapi3.Parameters
	next       http.Handler
}

func (o *operation) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	caller, err := o.guard.admit(w, r, o.api.Authenticate)
	if err == nil {
		r = r.WithContext(access.With(r.Context(), caller))
		err = o.validate(r)
	}
	if err != nil {
		o.api.Fail(w, r, err)
		return
	}
	o.next.ServeHTTP(w, r)
}
