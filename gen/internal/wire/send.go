package wire

import (
	"context"
	"errors"
	"net/http"
)

// Doer is the HttpRequestDoer of every generated client.
type Doer interface {
	Do(*http.Request) (*http.Response, error)
}

// Renewal gets an Authorization header in place of one that was refused.
type Renewal func(context.Context) (string, error)

type renewable struct {
	sent  string
	renew Renewal
}

type renewableKey struct{}

// Authorize sets a request's Authorization header, and lets Do replace it once.
func Authorize(r *http.Request, header string, renew Renewal) {
	r.Header.Set("Authorization", header)
	*r = *r.WithContext(context.WithValue(r.Context(), renewableKey{}, renewable{header, renew}))
}

// MapRenewalError passes the error of a request's renewal through a function.
func MapRenewalError(r *http.Request, translate func(error) error) {
	if credentials, ok := r.Context().Value(renewableKey{}).(renewable); ok {
		Authorize(r, credentials.sent, func(ctx context.Context) (string, error) {
			header, err := credentials.renew(ctx)
			return header, translate(err)
		})
	}
}

// Do sends a request. After a 401 for a header from Authorize, it sends it again with a new one.
func Do(client Doer, r *http.Request) (*http.Response, error) {
	reply, err := client.Do(r)
	credentials, ok := r.Context().Value(renewableKey{}).(renewable)
	// A later editor may have put someone else's credentials there, and their refusal must stand.
	ours := ok && r.Header.Get("Authorization") == credentials.sent
	if !ours || !isUnauthorized(reply, err) || r.Body != nil && r.GetBody == nil {
		return reply, err
	}
	if err == nil {
		_ = reply.Body.Close()
	}
	header, err := credentials.renew(r.Context())
	if err != nil {
		return nil, err
	}
	again := r.Clone(r.Context())
	again.Header.Set("Authorization", header)
	if r.GetBody != nil {
		if again.Body, err = r.GetBody(); err != nil {
			return nil, err
		}
	}
	return client.Do(again)
}

// refusal is the error of a Doer that makes errors of statuses.
type refusal interface {
	error
	StatusCode() int
}

func isUnauthorized(reply *http.Response, err error) bool {
	if refused, ok := errors.AsType[refusal](err); ok {
		return refused.StatusCode() == http.StatusUnauthorized
	}
	return err == nil && reply.StatusCode == http.StatusUnauthorized
}
