package probe

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"

	"github.com/postern-id/postern/openapi"
)

// Exchange is one request and its reply.
type Exchange struct {
	// API and OperationID are empty for a page, or anything else that is in no spec.
	API, OperationID string
	// Request is nil for a call that the server made.
	Request      *http.Request
	RequestBody  []byte
	Response     *http.Response
	ResponseBody []byte
}

// checker is the transport that holds each reply to its spec.
type checker struct {
	probe *Probe
	next  *http.Transport
}

func (c *checker) CloseIdleConnections() { c.next.CloseIdleConnections() }

func (c *checker) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := c.next.RoundTrip(request)
	if err != nil {
		return nil, err
	}
	exchange := Exchange{Request: request, Response: response}
	exchange.ResponseBody, err = io.ReadAll(response.Body)
	if err := errors.Join(err, response.Body.Close()); err != nil {
		return nil, err
	}
	response.Body = io.NopCloser(bytes.NewReader(exchange.ResponseBody))
	if request.GetBody != nil {
		if body, err := request.GetBody(); err == nil {
			exchange.RequestBody, _ = io.ReadAll(body)
		}
	}

	route, err := c.route(request)
	if route != nil {
		exchange.API, exchange.OperationID = route.api, route.Operation.OperationID
		c.probe.removeLaterWhatWasMade(exchange)
	}
	if c.probe.Observe != nil {
		c.probe.Observe(exchange)
	}
	check, standard := validate, "spec"
	if c.probe.ReferenceOnly {
		check, standard = validateByReference, "reference"
	}
	if route != nil {
		err = check(route.Route, exchange)
	}
	if err != nil {
		c.probe.Errorf("the %d reply to %s %s breaks the %s: %v",
			response.StatusCode, request.Method, request.URL.Path, standard, err)
	}
	return response, nil
}

type route struct {
	*routers.Route
	api string
}

// specPath is a path of a spec, in a form that a ServeMux can hold.
type specPath struct {
	http.Handler
	api, path string
	spec      *openapi3.T
}

var loadPaths = sync.OnceValues(func() (*http.ServeMux, error) {
	mux := http.NewServeMux()
	for _, api := range APIs() {
		spec, err := openapi.Load(api)
		if err != nil {
			return nil, err
		}
		for path := range spec.Paths.Map() {
			for _, address := range openapi.Routes(spec, path) {
				mux.Handle(address, specPath{api: api, path: path, spec: spec})
				mux.Handle(address+"/{$}", specPath{api: api, path: path, spec: spec})
			}
		}
	}
	return mux, nil
})

// APIs lists the contracts that a server answers: all but the one that it calls.
func APIs() (names []string) {
	for _, name := range openapi.Names() {
		if name != "hooks" {
			names = append(names, name)
		}
	}
	return names
}

// route returns nil for a request that is no operation of the target's.
func (c *checker) route(request *http.Request) (*route, error) {
	paths, err := loadPaths()
	relative, ours := strings.CutPrefix(request.URL.String(), c.probe.BaseURL)
	if err != nil || !ours {
		return nil, err
	}
	address, err := url.Parse(relative)
	if err != nil {
		return nil, err
	}
	if strings.HasSuffix(address.EscapedPath(), "/%2F") { // ServeMux would take it for a final slash.
		return nil, nil
	}
	handler, _ := paths.Handler(&http.Request{Method: request.Method, URL: address})
	found, ok := handler.(specPath)
	if !ok {
		return nil, nil
	}
	item := found.spec.Paths.Value(found.path)
	operation := item.Operations()[request.Method]
	if operation == nil {
		return nil, nil
	}
	return &route{api: found.api, Route: &routers.Route{Spec: found.spec, Path: found.path, PathItem: item, Method: request.Method, Operation: operation}}, nil
}

func validate(route *routers.Route, exchange Exchange) error {
	response := exchange.Response
	documented := route.Operation.Responses.Status(response.StatusCode)
	if documented == nil {
		return fmt.Errorf("the status is not documented; the body is %.300s", exchange.ResponseBody)
	}
	contentType := response.Header.Get("Content-Type")
	if content := documented.Value.Content; len(content) > 0 && content.Get(contentType) == nil {
		return fmt.Errorf("the Content-Type %q is not documented", contentType)
	}
	options := &openapi3filter.Options{ExcludeResponseBody: !strings.HasPrefix(contentType, "application/json")}
	options.WithCustomSchemaErrorFunc(func(err *openapi3.SchemaError) string {
		return "/" + strings.Join(err.JSONPointer(), "/") + ": " + err.Reason
	})
	return openapi3filter.ValidateResponse(exchange.Request.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: &openapi3filter.RequestValidationInput{Request: exchange.Request, Route: route},
		Status:                 response.StatusCode, Header: response.Header,
		Body: io.NopCloser(bytes.NewReader(exchange.ResponseBody)), Options: options,
	})
}
