package hook

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"strings"
	"time"
)

const withheld = "(withheld)"

// Trial is the record of one call that was made to see what happens. It holds no usable credential.
type Trial struct {
	Method, URL string
	Request     Message
	// JWTHeader and JWTClaims are nil unless the hook authenticates by JWT.
	JWTHeader, JWTClaims json.RawMessage

	// Status is 0 if there was no reply.
	Status int
	Reply  Message

	Outcome Outcome
	// Cause says why the outcome is not Accepted.
	Cause string
	Took  time.Duration
}

// Message is a request or a reply.
type Message struct {
	Header http.Header
	Body   string
}

// ForTrial returns a Runner whose call is written to trial, and not to the log, the metrics or the list of failures.
func (r *Runner) ForTrial(trial *Trial) *Runner {
	runner, client := *r, *r.http
	client.Transport = recorder{trial, r.http.Transport}
	runner.http, runner.trial, runner.log = &client, trial, slog.New(slog.DiscardHandler)
	return &runner
}

// Hook returns the hook with an id. It can fail with NotFound.
func (r *Runner) Hook(ctx context.Context, id string) (Hook, error) { return r.store.Get(ctx, id) }

type recorder struct {
	trial *Trial
	next  http.RoundTripper
}

func (r recorder) RoundTrip(request *http.Request) (*http.Response, error) {
	credential, err := r.trial.readRequest(request)
	if err != nil {
		return nil, err
	}
	reply, err := r.next.RoundTrip(request)
	if err != nil {
		return nil, err
	}
	defer reply.Body.Close()
	body, err := io.ReadAll(io.LimitReader(reply.Body, maxReply+1))
	if err != nil {
		return nil, err
	}
	// A receiver may echo what it was sent.
	hide := strings.NewReplacer()
	if credential != "" {
		hide = strings.NewReplacer(credential, withheld)
	}
	r.trial.Status, r.trial.Reply = reply.StatusCode, Message{Header: http.Header{}, Body: hide.Replace(string(body))}
	for name, values := range reply.Header {
		r.trial.Reply.Header.Set(name, hide.Replace(strings.Join(values, ", ")))
	}
	if len(body) <= maxReply {
		body = []byte(r.trial.Reply.Body)
	}
	reply.Body = io.NopCloser(bytes.NewReader(body))
	return reply, nil
}

// readRequest returns the credential that it has left out.
func (t *Trial) readRequest(request *http.Request) (credential string, err error) {
	t.Method, t.URL, t.Request.Header = request.Method, request.URL.Redacted(), request.Header.Clone()
	t.Request.Header.Del("Idempotency-Key") // It is only a mark, and is not sent.
	scheme, credential, _ := strings.Cut(request.Header.Get("Authorization"), " ")
	if credential != "" {
		t.Request.Header.Set("Authorization", scheme+" "+withheld)
	}
	if parts := strings.Split(credential, "."); len(parts) == 3 {
		t.JWTHeader, _ = base64.RawURLEncoding.DecodeString(parts[0])
		t.JWTClaims, _ = base64.RawURLEncoding.DecodeString(parts[1])
	}
	if request.GetBody == nil {
		return credential, nil
	}
	copied, err := request.GetBody()
	if err != nil {
		return "", err
	}
	body, err := io.ReadAll(copied)
	t.Request.Body = string(body)
	return credential, err
}
