// Package hydra speaks to the admin API of an Ory Hydra 2, so that Postern can
// be the login, consent and logout provider in front of it.
//
// Hydra's own Go client is generated and large; Postern needs few of its calls.
package hydra

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/outbound"
)

const (
	timeout  = 5 * time.Second
	maxReply = 1 << 20
)

// Admin is a Hydra's admin API. Its methods fail with Invalid for a challenge
// that is unknown or too old, and with Unavailable if Hydra fails.
type Admin struct {
	url  string
	http *http.Client
	// remember is how long Hydra skips the login after a sign-in.
	remember time.Duration
}

// New returns the API at an address, with or without its /admin.
func New(address string, remember time.Duration) *Admin {
	return &Admin{
		url: strings.TrimSuffix(strings.TrimRight(address, "/"), "/admin") + "/admin",
		http: &http.Client{
			Timeout:       timeout,
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
		remember: remember,
	}
}

// Kind is one of the three things that Hydra asks a person.
type Kind string

// The kinds of request.
const (
	Login   Kind = "login"
	Consent Kind = "consent"
	Logout  Kind = "logout"
)

// Request is a login, consent or logout request.
type Request struct {
	// Skip says that Hydra remembers the answer.
	Skip     bool     `json:"skip"`
	Subject  string   `json:"subject"`
	Scopes   []string `json:"requested_scope"`
	Audience []string `json:"requested_access_token_audience"`
	Client   struct {
		ID          string `json:"client_id"`
		Name        string `json:"client_name"`
		SkipConsent bool   `json:"skip_consent"`
	} `json:"client"`
	OIDC struct {
		LoginHint string `json:"login_hint"`
	} `json:"oidc_context"`
	// URL is the authorization request as the browser sent it.
	URL string `json:"request_url"`
	// SessionID names Hydra's session in a login, and LoginSessionID in a consent.
	SessionID      string `json:"session_id"`
	LoginSessionID string `json:"login_session_id"`
	// Handled is set, and nothing else is, if the request was answered before. The browser goes there.
	Handled string `json:"redirect_to"`
}

// Get looks a request up.
func (a *Admin) Get(ctx context.Context, kind Kind, challenge string) (request Request, err error) {
	err = a.call(ctx, http.MethodGet, requestPath(kind, "", challenge), nil, &request)
	return request, err
}

// AcceptLogin says who has signed in, and returns where the browser goes.
func (a *Admin) AcceptLogin(ctx context.Context, challenge, subject string, methods []string) (string, error) {
	return a.answer(ctx, Login, "/accept", challenge, struct {
		Subject     string   `json:"subject"`
		Remember    bool     `json:"remember"`
		RememberFor int      `json:"remember_for"`
		Methods     []string `json:"amr,omitempty"`
	}{subject, true, int(a.remember.Seconds()), methods})
}

// AcceptConsent grants all that a request asks for, with claims for its ID token.
// Its access tokens are marked as a person's, given at that time.
func (a *Admin) AcceptConsent(
	ctx context.Context, challenge string, request Request, claims map[string]json.RawMessage, at time.Time,
) (string, error) {
	type session struct {
		IDToken     map[string]json.RawMessage `json:"id_token"`
		AccessToken mark                       `json:"access_token"`
	}
	return a.answer(ctx, Consent, "/accept", challenge, struct {
		Scopes   []string `json:"grant_scope"`
		Audience []string `json:"grant_access_token_audience"`
		Remember bool     `json:"remember"`
		Session  session  `json:"session"`
	}{request.Scopes, request.Audience, true, session{claims, mark{at.UTC()}}})
}

// RejectConsent sends the client access_denied.
func (a *Admin) RejectConsent(ctx context.Context, challenge string) (string, error) {
	return a.answer(ctx, Consent, "/reject", challenge, struct {
		Error string `json:"error"`
	}{"access_denied"})
}

// AcceptLogout ends Hydra's session.
func (a *Admin) AcceptLogout(ctx context.Context, challenge string) (string, error) {
	return a.answer(ctx, Logout, "/accept", challenge, nil)
}

func (a *Admin) answer(ctx context.Context, kind Kind, verb, challenge string, body any) (string, error) {
	var reply struct {
		RedirectTo string `json:"redirect_to"`
	}
	err := a.call(ctx, http.MethodPut, requestPath(kind, verb, challenge), body, &reply)
	if err == nil && reply.RedirectTo == "" {
		err = unavailable(fmt.Errorf("the answer to a %s has no redirect_to", kind))
	}
	return reply.RedirectTo, err
}

func requestPath(kind Kind, verb, challenge string) string {
	return fmt.Sprintf("/oauth2/auth/requests/%s%s?%[1]s_challenge=%[3]s", kind, verb, url.QueryEscape(challenge))
}

// call sends a form or JSON, and decodes the reply into result unless that is nil.
func (a *Admin) call(ctx context.Context, method, path string, body, result any) (err error) {
	var encoded []byte
	contentType := "application/json"
	if form, ok := body.(url.Values); ok {
		encoded, contentType = []byte(form.Encode()), "application/x-www-form-urlencoded"
	} else if body != nil {
		if encoded, err = json.Marshal(body); err != nil {
			return err
		}
	}
	request, err := http.NewRequestWithContext(ctx, method, a.url+path, bytes.NewReader(encoded))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", contentType)
	reply, err := a.http.Do(request)
	if err != nil {
		return unavailable(outbound.Explain(err))
	}
	text, err := outbound.ReadBody(reply, maxReply)
	switch status := reply.StatusCode; {
	case err != nil:
	case status == http.StatusUnauthorized || status == http.StatusNotFound || status == http.StatusConflict:
		return fault.Expired(fault.Invalid, "The challenge is unknown, used or expired. Start again.")
	case status >= 300 && status != http.StatusGone:
		err = fmt.Errorf("status %d", status)
	case result != nil:
		err = json.Unmarshal(text, result)
	}
	if err != nil {
		return unavailable(err)
	}
	return nil
}

func unavailable(cause error) error {
	return fault.New(fault.Unavailable, "Hydra did not answer as it should. Try again shortly.").Because(cause)
}
