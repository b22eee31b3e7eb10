package contract

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/postern-id/postern/impl/internal/platform/fault"
)

const (
	maxDepth = 64
	// maxValues bounds the validator, which keeps an error for each wrong value. Free-form data does not count.
	maxValues = 10_000
)

// jsonReader reads a body for the schema check. It also refuses what would let
// a handler see other values than were checked: encoding/json merges repeated
// keys and matches keys without case.
type jsonReader struct {
	*json.Decoder
	root     *openapi3.Schema
	problems *fault.Problems
	values   int
}

func decodeJSON(body []byte, schema *openapi3.Schema, problems *fault.Problems) (any, error) {
	if len(bytes.TrimSpace(body)) == 0 {
		return nil, fault.Field("body", "is required")
	}
	if !utf8.Valid(body) {
		return nil, fault.Field("body", "is not UTF-8")
	}
	reader := &jsonReader{Decoder: json.NewDecoder(bytes.NewReader(body)), root: schema, problems: problems}
	reader.UseNumber()
	value, err := reader.value(schema, nil)
	if err == nil {
		if _, err = reader.Token(); errors.Is(err, io.EOF) {
			return value, nil
		}
	}
	if fault.Is(err, fault.Invalid) {
		return nil, err
	}
	// The decoder's own message quotes the body, which may be a secret.
	return nil, fault.Field("body", "is not valid JSON: look near byte %d", reader.InputOffset())
}

// value reads the next value. Its schema is nil inside free-form data.
func (r *jsonReader) value(schema *openapi3.Schema, path []string) (any, error) {
	if schema = plain(schema); schema != nil {
		r.values++
	}
	if r.values > maxValues {
		return nil, fault.Field("body", "is over the limit of %d values", maxValues)
	}
	token, err := r.Token()
	if _, nested := token.(json.Delim); nested && len(path) >= maxDepth {
		return nil, fault.Field("body", "is nested deeper than the limit of %d levels", maxDepth)
	}
	switch token {
	case json.Delim('{'):
		return r.object(schema, path)
	case json.Delim('['):
		return r.array(schema, path)
	}
	if text, ok := token.(string); ok && schema != nil && schema.Type.Is(openapi3.TypeString) {
		checkText(schema, text, fieldName(path), r.problems)
	}
	return token, err
}

func (r *jsonReader) array(schema *openapi3.Schema, path []string) (any, error) {
	var itemSchema *openapi3.Schema
	if schema != nil && schema.Items != nil {
		itemSchema = schema.Items.Value
	}
	items := []any{}
	for r.More() {
		item, err := r.value(itemSchema, append(path, strconv.Itoa(len(items))))
		if err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	_, err := r.Token()
	return items, err
}

func (r *jsonReader) object(schema *openapi3.Schema, path []string) (any, error) {
	fields := map[string]any{}
	for r.More() {
		token, err := r.Token()
		if err != nil {
			return nil, err
		}
		key, _ := token.(string)
		path := append(path, key)
		if _, repeated := fields[key]; repeated {
			r.problems.Add(fieldName(path), "is sent twice")
		}
		if fields[key], err = r.value(r.property(schema, key, path), path); err != nil {
			return nil, err
		}
	}
	_, err := r.Token()
	return fields, err
}

func (r *jsonReader) property(schema *openapi3.Schema, key string, path []string) *openapi3.Schema {
	if schema == nil {
		return nil
	}
	if known, ok := schema.Properties[key]; ok {
		return known.Value
	}
	for name := range schema.Properties {
		if strings.EqualFold(name, key) {
			r.problems.Add(fieldName(path), "must be spelled %s", name)
		}
	}
	further := schema.AdditionalProperties
	if further.Has != nil && !*further.Has {
		r.values++
		r.unknown(path)
	}
	if further.Schema != nil {
		return further.Schema.Value
	}
	return nil
}

// unknown names a field that the schema rules out, and the one that may have been meant.
func (r *jsonReader) unknown(path []string) {
	if r.problems.Full() {
		return
	}
	hint := ""
	if other := meant(r.root, path); other != "" {
		hint = "; did you mean " + other + "?"
	}
	r.problems.Add(fieldName(path), "is not a field that Postern acts on%s", hint)
}
