package contract

import (
	"bytes"
	"io"
	"mime"
	"net/http"
	"net/url"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/postern-id/postern/impl/internal/platform/edge"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

const formType = "application/x-www-form-urlencoded"

// takesForm reports whether to read a request as a form rather than as JSON.
func (o *operation) takesForm(r *http.Request) bool {
	content := o.spec.RequestBody.Value.Content
	sent, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	return content[formType] != nil && (content[jsonType] == nil || sent != jsonType)
}

// validateForm takes the fields from the body if it has any, and otherwise from
// the query. They are all strings, and the first of each name counts.
func (o *operation) validateForm(r *http.Request, problems *fault.Problems) error {
	sent, err := readForm(r)
	if err == nil && len(sent) == 0 {
		sent, err = edge.ParseQuery(r)
	}
	if err != nil {
		return err
	}
	schema := o.spec.RequestBody.Value.Content[formType].Schema.Value
	form, fields := url.Values{}, map[string]any{}
	for name := range schema.Properties {
		if sent.Has(name) {
			form.Set(name, sent.Get(name))
			fields[name] = sent.Get(name)
		}
	}
	collect(schema.VisitJSON(fields, openapi3.MultiErrors()), nil, problems)
	r.Form, r.PostForm = form, form
	r.Header.Set("Content-Type", formType)
	return nil
}

// readForm reads the body of any method, which net/http does not do for DELETE.
func readForm(r *http.Request) (url.Values, error) {
	body, err := edge.ReadBody(r)
	if err != nil {
		return nil, err
	}
	switch sent, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); {
	case len(body) == 0:
		return nil, nil
	case sent == "multipart/form-data":
		parts := &http.Request{
			Method: http.MethodPost,
			URL:    &url.URL{},
			Header: r.Header,
			Body:   io.NopCloser(bytes.NewReader(body)),
		}
		if parts.ParseMultipartForm(int64(len(body))) != nil { // ReadBody has bounded it.
			return nil, fault.Field("body", "is not a valid multipart form")
		}
		return edge.ParseValues(parts.PostForm.Encode())
	case sent != formType && sent != "":
		return nil, fault.Field("body", "must be a form, of the type %s", formType)
	}
	return edge.ParseValues(string(body))
}
