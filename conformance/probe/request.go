package probe

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Option changes a request. The generated clients take it as a request editor.
type Option = func(context.Context, *http.Request) error

// Credentials is an Option that says who is calling.
type Credentials = Option

// Header sets a header, or removes it if the value is empty.
func Header(name, value string) Option {
	return func(_ context.Context, r *http.Request) error {
		if r.Header.Set(name, value); value == "" {
			r.Header.Del(name)
		}
		return nil
	}
}

// Anonymous sends no Authorization.
func Anonymous() Credentials { return Header("Authorization", "") }

// Bearer sends a token.
func Bearer(token string) Credentials { return Header("Authorization", "Bearer "+token) }

// Basic sends a client's id and secret, form-encoded as OAuth has it.
func Basic(id, secret string) Credentials {
	return func(_ context.Context, r *http.Request) error {
		r.SetBasicAuth(url.QueryEscape(id), url.QueryEscape(secret))
		return nil
	}
}

// Admin is the target's API client, or its Token.
func (p *Probe) Admin() Credentials {
	if p.Token != "" {
		return Bearer(p.Token)
	}
	return Basic(p.ClientID, p.ClientSecret)
}

// Body sends text as it is.
func Body(contentType, text string) Option {
	return func(ctx context.Context, r *http.Request) error {
		r.GetBody = func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(text)), nil }
		r.Body, _ = r.GetBody()
		r.ContentLength = int64(len(text))
		return Header("Content-Type", contentType)(ctx, r)
	}
}

// JSON sends text as JSON, whether or not it is.
func JSON(text string) Option { return Body("application/json", text) }

// Form sends name and value pairs as a form.
func Form(pairs ...string) Option {
	return Body("application/x-www-form-urlencoded", Values(pairs...).Encode())
}

// Values collects name and value pairs.
func Values(pairs ...string) url.Values {
	values := url.Values{}
	for i := 0; i+1 < len(pairs); i += 2 {
		values.Add(pairs[i], pairs[i+1])
	}
	return values
}

// Send makes a request that no generated client can, with no credentials unless they are given.
func (p *Probe) Send(method, path string, options ...Option) Reply {
	p.Helper()
	return p.SendWith(p.HTTP, method, path, options...)
}

// SendWith is Send through another client.
func (p *Probe) SendWith(client *http.Client, method, path string, options ...Option) Reply {
	p.Helper()
	request, err := http.NewRequestWithContext(p.Ctx, method, p.URL(path), nil)
	p.Must(err)
	for _, option := range options {
		p.Must(option(p.Ctx, request))
	}
	return p.Got(client.Do(request))
}

// Reply is an answer that has been read whole.
type Reply struct {
	Status int
	Header http.Header
	Body   string
	// Request is what was answered.
	Request *http.Request

	t T
}

// Got reads the result of a call to a generated client.
func (p *Probe) Got(response *http.Response, err error) Reply {
	p.Helper()
	p.Must(err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	p.Must(err)
	return Reply{Status: response.StatusCode, Header: response.Header, Body: string(body), Request: response.Request, t: p.T}
}

// Is ends the test unless the reply has the status. It also checks that the body holds each text.
func (r Reply) Is(status int, texts ...string) Reply {
	r.t.Helper()
	require.Equal(r.t, status, r.Status, "status of %s %s, which answered: %.2000s", r.Request.Method, r.Request.URL.Path, r.Body)
	for _, text := range texts {
		assert.Contains(r.t, r.Body, text, "body of %s %s", r.Request.Method, r.Request.URL.Path)
	}
	return r
}

// Succeeded ends the test unless the status is a 2xx. It is for a reference that names none.
func (r Reply) Succeeded() Reply {
	r.t.Helper()
	if r.Status/100 != 2 {
		require.FailNow(r.t, fmt.Sprintf("%s %s answered %d, not a 2xx", r.Request.Method, r.Request.URL.Path, r.Status))
	}
	return r
}

// Refused ends the test unless the status is a 4xx, other than those of a missing route.
func (r Reply) Refused() Reply {
	r.t.Helper()
	if r.Status/100 != 4 || r.Status == http.StatusNotFound || r.Status == http.StatusMethodNotAllowed {
		require.FailNow(r.t, fmt.Sprintf("%s %s answered %d, where it should be there and refuse",
			r.Request.Method, r.Request.URL.Path, r.Status))
	}
	return r
}

// Lacks checks that the body holds none of the texts.
func (r Reply) Lacks(texts ...string) Reply {
	r.t.Helper()
	for _, text := range texts {
		assert.NotContains(r.t, r.Body, text, "body of %s %s", r.Request.Method, r.Request.URL.Path)
	}
	return r
}

// Decode reads a reply's JSON.
func Decode[V any](r Reply) (value V) {
	r.t.Helper()
	require.NoError(r.t, decode([]byte(r.Body), &value), "body: %.2000s", r.Body)
	return value
}

// Object is free-form JSON. Its numbers are json.Number.
type Object = map[string]any

// Object reads a reply's JSON as it is.
func (r Reply) Object() Object {
	r.t.Helper()
	return Decode[Object](r)
}

func decode(text []byte, into any) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	return decoder.Decode(into)
}
