package wire

import (
	"context"
	"net/http"
	"strings"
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

// Checked is a Doer whose last reply to each call goes through Check.
type Checked struct {
	Doer
	Check func(*http.Response, error) (*http.Response, error)
}

// Do sends a request. If a header from Authorize is refused, it sends the request again with a new one.
func Do(client Doer, r *http.Request) (*http.Response, error) {
	if checked, ok := client.(Checked); ok {
		return checked.Check(Do(checked.Doer, r))
	}
	reply, err := client.Do(r)
	credentials, ok := r.Context().Value(renewableKey{}).(renewable)
	// A later editor may have put someone else's credentials there, and their refusal must stand.
	ours := ok && r.Header.Get("Authorization") == credentials.sent
	if err != nil || !ours || !refusesToken(reply) || r.Body != nil && r.GetBody == nil {
		return reply, err
	}
	_ = reply.Body.Close()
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

// refusesToken is false for the 401 of a wrong password, which a second try would count twice.
func refusesToken(reply *http.Response) bool {
	return reply.StatusCode == http.StatusUnauthorized &&
		strings.Contains(strings.Join(reply.Header.Values("WWW-Authenticate"), " "), "Bearer")
}
