package edge

import (
	"errors"
	"io"
	"net/http"
	"net/url"
	"strings"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

const maxBody = 1 << 20

// ReadBody reads a request's body. It can fail with TooLarge or Invalid.
func ReadBody(r *http.Request) ([]byte, error) {
	if r.ContentLength > maxBody {
		return nil, tooLarge()
	}
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return nil, unreadable(err, "The request body ended early or came too slowly.")
	}
	return body, nil
}

// ParseForm is the request's own ParseForm, and also refuses text that could
// not be stored. It can fail with TooLarge or Invalid.
func ParseForm(r *http.Request) error {
	if r.ContentLength > maxBody {
		return tooLarge()
	}
	// A semicolon is an ordinary character in a value, but net/url would drop the value.
	r.URL.RawQuery = strings.ReplaceAll(r.URL.RawQuery, ";", "%3B")
	if err := r.ParseForm(); err != nil {
		return unreadable(err, "The query or form is not properly URL-encoded.")
	}
	return checkText(r.Form)
}

// ParseQuery is ParseForm for the query alone.
func ParseQuery(r *http.Request) (url.Values, error) {
	r.URL.RawQuery = strings.ReplaceAll(r.URL.RawQuery, ";", "%3B")
	return ParseValues(r.URL.RawQuery)
}

// ParseValues is ParseForm for a text.
func ParseValues(encoded string) (url.Values, error) {
	values, err := url.ParseQuery(strings.ReplaceAll(encoded, ";", "%3B"))
	if err != nil {
		return nil, fault.New(fault.Invalid, "The query or form is not properly URL-encoded.")
	}
	return values, checkText(values)
}

// Unstorable is the problem of a field whose text no database can hold.
const Unstorable = "must be UTF-8 text with no NUL character"

func checkText(values url.Values) error {
	for name, texts := range values {
		if !db.Storable(name + strings.Join(texts, " ")) {
			return fault.Field(strings.ToValidUTF8(name, "?"), Unstorable)
		}
	}
	return nil
}

func unreadable(err error, message string) error {
	if _, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return tooLarge()
	}
	return fault.New(fault.Invalid, "%s", message)
}

func tooLarge() error {
	return fault.New(fault.TooLarge, "The request body is over the limit of %d MiB.", maxBody>>20)
}
