// Package mockwebhook is a stand-in for the services that Postern calls. It
// checks each call as a careful receiver would, records it, and answers as told.
//
// It shares no signing or checking code with the server, so that a mistake in
// one is not hidden by the same mistake in the other.
package mockwebhook

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/postern-id/postern/gen/hooks"
)

const maxBody = 4 << 20

// Config says what a Receiver demands of a call. With no credentials in it, any caller passes.
type Config struct {
	// BaseURI is the address that Postern knows the receiver by. Its path is cut from each request.
	// Calls may come at any path under it, and that longer address is then the audience of a JWT.
	// If it is empty, the audience is the http address that was called.
	BaseURI string

	// Issuer, if set, demands a JWT from that issuer, checked against <Issuer>/v1/keys.
	Issuer string
	// HookName, if set, also demands the scope that goes with that name.
	HookName string

	// Username and Password, if set, demand Basic authentication.
	Username, Password string

	// SigningSecret, if set, demands a Standard Webhooks signature made with it.
	SigningSecret string
	// HMACKey and HMACSecret, if set, demand an HMAC authorization.
	HMACKey, HMACSecret string
	// APIKeyHeader and APIKey, if set, demand an API_KEY authorization.
	APIKeyHeader, APIKey string

	// HTTPClient fetches the issuer's keys. The default is http.DefaultClient.
	HTTPClient *http.Client
	// Now is the clock. The default is time.Now.
	Now func() time.Time
	// OnCall, if set, sees each call before it is answered.
	OnCall func(Call)
}

// Call is one request that the receiver got.
type Call struct {
	Time   time.Time
	Method string
	// Path is relative to the BaseURI.
	Path   string
	Header http.Header
	Body   []byte
	// Refused is why the receiver turned the call down, or nil.
	Refused error
	// JWT is the token that came with the call, once it has been verified.
	JWT *Claims

	// One of these is set in a call that was not refused, according to its kind.
	AccessToken *hooks.AccessTokenRequest
	UserDetails *hooks.UserDetailsRequest
	ReportFor   string
	Event       *hooks.Event
}

// Reply is an answer to a call. The zero Reply is 204, which changes nothing.
type Reply struct {
	// Status defaults to 200 if there is a Body, and to 204 if not.
	Status int
	// Body is sent as it is, so it may be malformed on purpose.
	Body   string
	Header http.Header
	// Delay holds the answer back, until the caller gives up if that is sooner.
	Delay time.Duration
}

// Receiver is an http.Handler for every call in openapi/hooks.yaml.
type Receiver struct {
	prefix    string
	guards    sync.Map // audience → *guard.Hook
	generated http.Handler

	mu      sync.Mutex
	config  Config
	answer  func(Call) Reply
	calls   []Call
	arrived chan struct{} // closed and replaced at each call
}

// New returns a Receiver that answers 204 until it is told otherwise.
func New(config Config) *Receiver {
	if config.HTTPClient == nil {
		config.HTTPClient = http.DefaultClient
	}
	if config.Now == nil {
		config.Now = time.Now
	}
	r := &Receiver{config: config, arrived: make(chan struct{})}
	if base, err := url.Parse(config.BaseURI); err == nil {
		r.prefix = strings.TrimSuffix(base.Path, "/")
	}
	r.Reply(Reply{})
	r.generated = hooks.Handler(hooks.NewStrictHandlerWithOptions(operations{r}, nil, hooks.StrictHTTPServerOptions{
		RequestErrorHandlerFunc: func(w http.ResponseWriter, request *http.Request, err error) {
			r.refuse(w, callOf(request.Context()), http.StatusBadRequest, err)
		},
		ResponseErrorHandlerFunc: func(http.ResponseWriter, *http.Request, error) {}, // The caller has gone.
	}))
	return r
}

// BaseURI is the address from the Config.
func (r *Receiver) BaseURI() string { return r.current().BaseURI }

// Demand changes the credentials that further calls need, as when a signing secret becomes known.
func (r *Receiver) Demand(change func(*Config)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change(&r.config)
	r.guards.Clear()
}

func (r *Receiver) current() Config {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.config
}

// Reply makes every further call get the same answer.
func (r *Receiver) Reply(reply Reply) { r.Answer(func(Call) Reply { return reply }) }

// Answer lets a function answer every further call. It may call Postern itself.
func (r *Receiver) Answer(answer func(Call) Reply) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.answer = answer
}

// Calls returns every call so far, refused ones too, oldest first.
func (r *Receiver) Calls() []Call {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.calls)
}

// Wait returns the calls so far once there are at least count, or when ctx ends.
func (r *Receiver) Wait(ctx context.Context, count int) ([]Call, error) {
	for {
		r.mu.Lock()
		have, arrived := len(r.calls), r.arrived
		r.mu.Unlock()
		if have >= count {
			return r.Calls(), nil
		}
		select {
		case <-arrived:
		case <-ctx.Done():
			return r.Calls(), ctx.Err()
		}
	}
}

type callKey struct{}

func callOf(ctx context.Context) Call {
	call, _ := ctx.Value(callKey{}).(Call)
	return call
}

func (r *Receiver) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	body, err := io.ReadAll(http.MaxBytesReader(w, request.Body, maxBody))
	config := r.current()
	call := Call{
		Time:   config.Now(),
		Method: request.Method,
		Path:   cmp.Or(strings.TrimPrefix(request.URL.EscapedPath(), r.prefix), "/"),
		Header: request.Header.Clone(),
		Body:   body,
	}
	if err != nil {
		r.refuse(w, call, http.StatusBadRequest, err)
		return
	}
	hook, operation := splitPath(call)
	if call.JWT, err = r.authenticate(config, request, call, hook); err != nil {
		r.refuse(w, call, http.StatusUnauthorized, err)
		return
	}
	if err := checkAgainstSpec(request.Context(), call, operation); err != nil {
		r.refuse(w, call, http.StatusBadRequest, err)
		return
	}
	request = request.WithContext(context.WithValue(request.Context(), callKey{}, call))
	request.Body = io.NopCloser(bytes.NewReader(body))
	request.URL, _ = url.Parse(operation) // checkAgainstSpec has parsed it.
	r.generated.ServeHTTP(w, request)
}

func (r *Receiver) refuse(w http.ResponseWriter, call Call, status int, why error) {
	call.Refused = why
	r.record(call)
	http.Error(w, why.Error(), status)
}

func (r *Receiver) record(call Call) (answer func(Call) Reply) {
	if onCall := r.current().OnCall; onCall != nil {
		onCall(call)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.calls = append(r.calls, call)
	close(r.arrived)
	r.arrived = make(chan struct{})
	return r.answer
}
