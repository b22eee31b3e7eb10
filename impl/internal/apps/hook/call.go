package hook

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"time"
	"unicode/utf8"

	"golang.org/x/time/rate"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/gen/hooks"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/outbound"
)

const maxReply = 256 << 10

// Runner calls hooks. Its methods fail with Forbidden when a hook denies the
// request, and with Unavailable when a hook gives no usable answer.
type Runner struct {
	// OnCall, if set, hears of every call. Set it before the first.
	OnCall func(Type, Outcome, time.Duration)

	store       *Store
	credentials *Credentials
	timeout     time.Duration
	log         *slog.Logger
	http        *http.Client
	cache       *db.Cache[string, row]
	pace        *pace
	// trial is set in a Runner from ForTrial.
	trial *Trial
}

// NewRunner returns a Runner that gives each call at most timeout.
func NewRunner(store *Store, credentials *Credentials, timeout time.Duration, log *slog.Logger) *Runner {
	return &Runner{
		store:       store,
		credentials: credentials,
		timeout:     timeout,
		log:         log,
		http:        store.Outbound.Client(),
		cache:       db.NewCache[string, row](store.DB, Topic),
		pace:        &pace{byHook: map[string]*rate.Limiter{}},
	}
}

// exchange is one kind of call: how to send it, and how to apply a reply that is not empty.
type exchange struct {
	send  func(ctx context.Context, client *hooks.Client) (*http.Response, error)
	apply func(hookID string, reply Claims) error
}

// each calls those of the hooks that have a type, in order.
func (r *Runner) each(ctx context.Context, ids []string, typ Type, call exchange) error {
	for _, id := range ids {
		hook, err := r.cache.Get(id, func() (row, error) { return r.store.load(ctx, r.store.DB, id) })
		if fault.Is(err, fault.NotFound) {
			continue // deleted a moment ago
		}
		if err == nil && hook.Type == typ {
			err = r.call(ctx, hook, call)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// call decides every outcome of a call.
func (r *Runner) call(ctx context.Context, hook row, call exchange) error {
	began := time.Now()
	status, body, err := r.send(ctx, hook, call)
	defer func() { r.note(ctx, hook, status, err, time.Since(began)) }()
	switch {
	case err != nil:
	case status == http.StatusOK:
		var reply Claims
		if !utf8.Valid(body) || json.Unmarshal(body, &reply) != nil || reply == nil {
			err = errors.New("the reply is not a JSON object")
		} else if len(reply) > 0 {
			err = call.apply(hook.ID, reply)
		}
	case status == http.StatusNoContent:
	case status == http.StatusForbidden:
		r.log.InfoContext(ctx, "web hook denied a request", "hook", hook.ID, "name", hook.Name)
		return fault.New(fault.Forbidden, "A web hook denied the request.")
	default:
		err = errors.New("the status is not 200, 204 or 403")
	}
	if err == nil {
		return nil
	}
	r.log.WarnContext(ctx, "web hook failed",
		"hook", hook.ID, "name", hook.Name, "status", status, "fault", outbound.Explain(err).Error())
	return fault.New(fault.Unavailable, "A web hook failed. Try again shortly.")
}

func (r *Runner) send(ctx context.Context, hook row, call exchange) (status int, body []byte, err error) {
	ctx, cancel := context.WithTimeout(ctx, r.timeout)
	defer cancel()
	client, err := hooks.NewClient(hook.BaseURI, hooks.WithHTTPClient(r.http),
		hooks.WithRequestEditorFn(func(ctx context.Context, request *http.Request) error {
			request.Header.Set("Accept", "application/json")
			outbound.Identify(request)
			return r.credentials.authorize(ctx, hook, request)
		}))
	if err != nil {
		return 0, nil, err
	}
	reply, err := call.send(ctx, client) //nolint:bodyclose // ReadBody closes it.
	if err != nil {
		return 0, nil, err
	}
	body, err = outbound.ReadBody(reply, maxReply)
	return reply.StatusCode, body, err
}

// field decodes one key of a reply. An absent key and null both leave into as it is.
func field[T any](reply Claims, key, want string, into *T) error {
	if value, ok := reply[key]; ok && json.Unmarshal(value, into) != nil {
		return fmt.Errorf("%q in the reply is not %s", key, want)
	}
	return nil
}
