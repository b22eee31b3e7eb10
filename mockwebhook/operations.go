package mockwebhook

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"maps"
	"net/http"
	"regexp"
	"sync"
	"time"

	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/gorillamux"

	"github.com/postern-id/postern/gen/hooks"
	"github.com/postern-id/postern/openapi"
)

// operations is the generated receiver's interface, filled.
type operations struct{ *Receiver }

var _ hooks.StrictServerInterface = operations{}

func (o operations) CustomizeAccessToken(ctx context.Context, request hooks.CustomizeAccessTokenRequestObject) (hooks.CustomizeAccessTokenResponseObject, error) {
	return o.accept(ctx, func(call *Call) { call.AccessToken = request.Body }), nil
}

func (o operations) CustomizeUserDetails(ctx context.Context, request hooks.CustomizeUserDetailsRequestObject) (hooks.CustomizeUserDetailsResponseObject, error) {
	return o.accept(ctx, func(call *Call) { call.UserDetails = request.Body }), nil
}

func (o operations) GetPersonReport(ctx context.Context, request hooks.GetPersonReportRequestObject) (hooks.GetPersonReportResponseObject, error) {
	return o.accept(ctx, func(call *Call) { call.ReportFor = request.ReferenceID }), nil
}

func (o operations) DeliverEvent(ctx context.Context, request hooks.DeliverEventRequestObject) (hooks.DeliverEventResponseObject, error) {
	return o.accept(ctx, func(call *Call) { call.Event = request.Body }), nil
}

func (o operations) accept(ctx context.Context, describe func(*Call)) response {
	call := callOf(ctx)
	describe(&call)
	reply := o.record(call)(call)
	select {
	case <-time.After(reply.Delay):
	case <-ctx.Done():
	}
	return response(reply)
}

// response lets a Reply be anything, also what the contract does not allow.
type response Reply

func (r response) write(w http.ResponseWriter) error {
	status := http.StatusNoContent
	if r.Body != "" {
		status = http.StatusOK
		w.Header().Set("Content-Type", "application/json")
	}
	maps.Copy(w.Header(), r.Header)
	w.WriteHeader(cmp.Or(r.Status, status))
	_, err := io.WriteString(w, r.Body)
	return err
}

func (r response) VisitCustomizeAccessTokenResponse(w http.ResponseWriter) error { return r.write(w) }
func (r response) VisitCustomizeUserDetailsResponse(w http.ResponseWriter) error { return r.write(w) }
func (r response) VisitGetPersonReportResponse(w http.ResponseWriter) error      { return r.write(w) }
func (r response) VisitDeliverEventResponse(w http.ResponseWriter) error         { return r.write(w) }

var loadRouter = sync.OnceValues(func() (routers.Router, error) {
	spec, err := openapi.Load("hooks")
	if err != nil {
		return nil, err
	}
	return gorillamux.NewRouter(spec)
})

var hookPath = regexp.MustCompile(
	`^(.*)(/v1/customize-access-token|/v1/customize-user-details|/delegation/api/v2/people/[^/]+/report)$`)

// splitPath returns the path of the hook that was called, and that of the operation in the spec.
// Any path but a token hook's is that of an event.
func splitPath(call Call) (hook, operation string) {
	if found := hookPath.FindStringSubmatch(call.Path); found != nil && call.Header.Get("Webhook-Id") == "" {
		return found[1], found[2]
	}
	return "", "/"
}

// checkAgainstSpec does what the generated server leaves out, such as required fields.
func checkAgainstSpec(ctx context.Context, call Call, operation string) error {
	router, err := loadRouter()
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, call.Method, operation, bytes.NewReader(call.Body))
	if err != nil {
		return err
	}
	request.Header = call.Header
	route, params, err := router.FindRoute(request)
	if err != nil {
		return err
	}
	return openapi3filter.ValidateRequest(ctx, &openapi3filter.RequestValidationInput{
		Request: request, Route: route, PathParams: params,
		Options: &openapi3filter.Options{AuthenticationFunc: openapi3filter.NoopAuthenticationFunc, SkipSettingDefaults: true},
	})
}
