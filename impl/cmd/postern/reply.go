package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"

	"golang.org/x/oauth2"

	"github.com/postern-id/postern/impl/internal/platform/edge"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// The exit codes, besides 0 and 1. The last is kong's.
const (
	exitInvalid     = 2
	exitNotFound    = 3
	exitRefused     = 4
	exitConflict    = 5
	exitUnavailable = 6
	exitUsage       = 80
)

// failure is an error with an exit code of its own.
type failure struct {
	code int
	text string
}

func (f failure) Error() string { return f.text }

// ExitCode implements kong.ExitCoder.
func (f failure) ExitCode() int { return f.code }

func usage(text string) error { return failure{exitUsage, text} }

func refusal(status int, text string) error {
	code := map[int]int{
		http.StatusBadRequest:            exitInvalid,
		http.StatusRequestEntityTooLarge: exitInvalid,
		http.StatusNotFound:              exitNotFound,
		http.StatusUnauthorized:          exitRefused,
		http.StatusForbidden:             exitRefused,
		http.StatusConflict:              exitConflict,
		http.StatusTooManyRequests:       exitUnavailable,
		http.StatusBadGateway:            exitUnavailable,
		http.StatusServiceUnavailable:    exitUnavailable,
	}[status]
	return failure{cmp.Or(code, 1), printable(text)}
}

// withExitCode gives a fault from the domain the code that it would have had from the server.
func withExitCode(err error) error {
	if known, ok := errors.AsType[*fault.Error](err); ok {
		return refusal(edge.Status(known.Kind), err.Error())
	}
	return err
}

// read decodes the result of a call to a generated client. An empty body gives the zero value.
func read[T any](reply *http.Response, err error) (value T, _ error) {
	if refused, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		return value, refusal(refused.Response.StatusCode, explain(refused.Response, refused.Body))
	} else if err != nil {
		return value, failure{
			exitUnavailable,
			printable(err.Error()) + ": is the server running, and is its CA trusted?",
		}
	}
	defer reply.Body.Close()
	body, err := io.ReadAll(reply.Body)
	switch {
	case err != nil:
		return value, failure{exitUnavailable, "the server's reply was cut short: " + err.Error()}
	case reply.StatusCode >= http.StatusMultipleChoices:
		return value, refusal(reply.StatusCode, explain(reply, body))
	case len(body) > 0:
		if err := json.Unmarshal(body, &value); err != nil {
			return value, fmt.Errorf("the reply is not Postern's: %w", err)
		}
	}
	return value, nil
}

// done is read for a reply whose body does not matter.
func done(reply *http.Response, err error) error {
	_, err = read[json.RawMessage](reply, err)
	return err
}

// explain finds the message in the error body of any of the APIs.
func explain(reply *http.Response, body []byte) string {
	var known struct {
		Details     []string `json:"details"`
		Message     string   `json:"message"`
		Description string   `json:"error_description"`
		Error       string   `json:"error"`
	}
	if strings.HasPrefix(reply.Header.Get("Content-Type"), "text/plain") {
		known.Message = strings.TrimSpace(string(body))
	}
	_ = json.Unmarshal(body, &known) // A proxy's answer has only its status to go by.
	return cmp.Or(strings.Join(known.Details, "; "), known.Message, known.Description, known.Error,
		"the server answered "+reply.Status)
}
