package postern

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"reflect"
	"regexp"
	"strings"

	"golang.org/x/oauth2"
)

// maxErrorBody is far above any refusal of Postern's, and bounds a proxy's page.
const maxErrorBody = 1 << 20

// Error is a refusal by any of the APIs, or by a proxy in front of them.
type Error struct {
	Status int
	// Code is the API's own, such as not_found or invalid_grant. Where an API has
	// none, it is the one that the configuration API has for the status.
	Code    string
	Message string
	// Fields are the wrong parts of the input.
	Fields []Field
	// Header has X-Request-Id, under which the server's log has the cause, and maybe Retry-After or Location.
	Header http.Header
	Body   []byte
}

// Field is a wrong part of the input, such as permissions[0].actions, and what is wrong with it.
type Field struct{ Name, Reason string }

func (e *Error) Error() string {
	text := fmt.Sprintf("%d %s: %s", e.Status, e.Code, e.Message)
	for _, field := range e.Fields {
		if !strings.Contains(e.Message, field.Name) {
			text += fmt.Sprintf(" %s: %s.", field.Name, field.Reason)
		}
	}
	return text
}

// Check takes the results of a call to any generated client, and returns an *Error unless the reply
// is a 2xx of the API. A page in its place, as from a proxy, is an *Error too. The clients from New do this themselves.
//
//	reply, err := postern.Check(client.GetIdentityWithResponse(ctx, params))
func Check[Reply any](reply *Reply, err error) (*Reply, error) {
	if err != nil {
		return nil, fromTokenEndpoint(err)
	}
	response, body, read := parts(reply)
	if response == nil {
		return nil, fmt.Errorf("%T is not the reply of a generated client", reply)
	}
	if response.StatusCode/100 == 2 && !isPage(response) {
		return reply, nil
	}
	if !read {
		body, _ = io.ReadAll(io.LimitReader(response.Body, maxErrorBody)) // The status says enough without it.
		_ = response.Body.Close()
	}
	return nil, newError(response, body)
}

// parts needs reflection, since the generated replies share two fields but no method for them.
func parts(reply any) (response *http.Response, body []byte, read bool) {
	if response, ok := reply.(*http.Response); ok {
		return response, nil, false
	}
	fields := reflect.ValueOf(reply).Elem()
	if fields.Kind() != reflect.Struct || !fields.FieldByName("HTTPResponse").IsValid() {
		return nil, nil, false
	}
	response, _ = fields.FieldByName("HTTPResponse").Interface().(*http.Response)
	return response, fields.FieldByName("Body").Bytes(), true
}

func isPage(response *http.Response) bool {
	return strings.HasPrefix(response.Header.Get("Content-Type"), "text/html")
}

func fromTokenEndpoint(err error) error {
	if refused, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		return newError(refused.Response, refused.Body)
	}
	return err
}

// errorBody has the fields of all the APIs that refuse in JSON.
type errorBody struct {
	Code    string   `json:"code"`
	Message string   `json:"message"`
	Details []string `json:"details"`
	// Error is OAuth's code, and the identity API's message.
	Error       string `json:"error"`
	Description string `json:"error_description"`
}

var (
	oauthCode = regexp.MustCompile(`^[a-z_]+$`)
	// A reason may itself hold a semicolon, so only one before the next field's name ends it.
	nextField = regexp.MustCompile(`; ([^\s:]+: |missing required parameter )`)
	wrong     = regexp.MustCompile(`^([^\s:]+): (.+)$`)
	missing   = regexp.MustCompile(`^missing required parameter "(.+)"$`)
)

func newError(response *http.Response, body []byte) *Error {
	var sent errorBody
	if json.Unmarshal(body, &sent) != nil && strings.HasPrefix(response.Header.Get("Content-Type"), "text/plain") {
		sent.Message = fmt.Sprintf("%.2000s", strings.TrimSpace(string(body)))
	}
	if oauthCode.MatchString(sent.Error) {
		sent.Code = sent.Error
	}
	e := &Error{
		Status:  response.StatusCode,
		Code:    cmp.Or(sent.Code, codeFor(response.StatusCode)),
		Message: cmp.Or(sent.Message, sent.Description, sent.Error, describe(response)),
		Header:  response.Header,
		Body:    body,
	}
	if sent.Details == nil && e.Status == http.StatusBadRequest {
		sent.Details = strings.Split(nextField.ReplaceAllString(e.Message, "\n$1"), "\n")
	}
	for _, detail := range sent.Details {
		if found := wrong.FindStringSubmatch(missing.ReplaceAllString(detail, "$1: is required")); found != nil {
			e.Fields = append(e.Fields, Field{Name: found[1], Reason: found[2]})
		}
	}
	return e
}

// describe is for a reply that does not explain itself.
func describe(response *http.Response) string {
	if location := response.Header.Get("Location"); location != "" {
		return "The reply leads on to " + location
	}
	return "The reply is not one of the API's. Is the server's address right?"
}

func codeFor(status int) string {
	return cmp.Or(map[int]string{
		http.StatusBadRequest:            "invalid_request",
		http.StatusUnauthorized:          "unauthorized",
		http.StatusForbidden:             "forbidden",
		http.StatusNotFound:              "not_found",
		http.StatusRequestTimeout:        "timeout",
		http.StatusConflict:              "conflict",
		http.StatusRequestEntityTooLarge: "invalid_request",
		http.StatusTooManyRequests:       "too_many_requests",
		http.StatusInternalServerError:   "internal_error",
		http.StatusServiceUnavailable:    "temporarily_unavailable",
	}[status], "unexpected_reply")
}
