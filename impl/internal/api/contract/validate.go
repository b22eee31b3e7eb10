package contract

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"net/http"
	"slices"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/edge"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

const (
	jsonType = "application/json"
	aTime    = "must be a time such as 2026-05-04T09:30:00Z"
)

// validate checks parameters and body, and names every wrong field.
func (o *operation) validate(r *http.Request) error {
	var problems fault.Problems
	if err := o.validateParameters(r, &problems); err != nil {
		return err
	}
	if o.spec.RequestBody != nil {
		validateBody := o.validateJSON
		if o.takesForm(r) {
			validateBody = o.validateForm
		}
		if err := validateBody(r, &problems); err != nil {
			return err
		}
	}
	slices.SortStableFunc(problems, func(a, b fault.Problem) int { return cmp.Compare(a.Field, b.Field) })
	return problems.Err()
}

func (o *operation) validateParameters(r *http.Request, problems *fault.Problems) error {
	if len(o.parameters) == 0 {
		return nil
	}
	query, err := edge.ParseQuery(r)
	if err != nil {
		return err
	}
	input := &openapi3filter.RequestValidationInput{
		Request:     r,
		QueryParams: query,
		PathParams:  map[string]string{},
		Options:     &openapi3filter.Options{SkipSettingDefaults: true},
	}
	for _, ref := range o.parameters {
		parameter, text := ref.Value, ""
		switch parameter.In {
		case openapi3.ParameterInPath:
			text = r.PathValue(parameter.Name)
			input.PathParams[parameter.Name] = text
		case openapi3.ParameterInHeader:
			text = r.Header.Get(parameter.Name)
		case openapi3.ParameterInQuery:
			text = query.Get(parameter.Name)
		}
		if text != "" {
			checkText(parameter.Schema.Value, text, parameter.Name, problems)
		}
		err := openapi3filter.ValidateParameter(r.Context(), input, parameter)
		if err != nil && text == "" && !parameter.Required && len(query[parameter.Name]) == 1 {
			problems.Add(parameter.Name, "must not be empty: leave it out")
		} else if broken, ok := errors.AsType[*openapi3.SchemaError](err); ok {
			problems.Add(parameter.Name, "%s", reason(broken))
		} else if errors.Is(err, openapi3filter.ErrInvalidRequired) ||
			errors.Is(err, openapi3filter.ErrInvalidEmptyValue) {
			problems.Add(parameter.Name, "is required")
		} else if err != nil {
			problems.Add(parameter.Name, "must be %s", typeName(parameter.Schema.Value))
		}
	}
	return nil
}

// checkText refuses what the validator would let through to fail later, where the field has no name.
func checkText(schema *openapi3.Schema, text, field string, problems *fault.Problems) {
	if !db.Storable(text) {
		problems.Add(field, edge.Unstorable)
	}
	if schema.Format == "date-time" && new(time.Time).UnmarshalText([]byte(text)) != nil {
		problems.Add(field, aTime)
	}
}

// validateJSON takes the body as JSON whatever its Content-Type, since real clients send none.
func (o *operation) validateJSON(r *http.Request, problems *fault.Problems) error {
	body, err := edge.ReadBody(r)
	if err != nil {
		return err
	}
	body = bytes.TrimPrefix(body, []byte("\ufeff"))
	r.Body = io.NopCloser(bytes.NewReader(body))
	r.Header.Set("Content-Type", jsonType)
	if len(body) == 0 && !o.spec.RequestBody.Value.Required {
		return nil
	}

	schema := o.spec.RequestBody.Value.Content[jsonType].Schema.Value
	value, err := decodeJSON(body, schema, problems)
	if err != nil {
		return err
	}
	if o.api.NullIsAbsent {
		dropNulls(value, schema)
	}
	collect(schema.VisitJSON(value, openapi3.MultiErrors(), openapi3.VisitAsRequest()), nil, problems)
	if _, isObject := value.(map[string]any); isObject && len(*problems) > 0 && o.api.Explain != nil {
		if err := o.api.Explain(r, o.spec.OperationID, body); err != nil {
			for _, problem := range fault.From(err).Problems {
				problems.Add(problem.Field, "%s", problem.Reason)
			}
		}
	}
	return nil
}

// dropNulls removes the fields of a schema that are null, unless null has a meaning there.
func dropNulls(value any, schema *openapi3.Schema) {
	fields, _ := value.(map[string]any)
	for name, property := range schema.Properties {
		if field, sent := fields[name]; field != nil {
			dropNulls(field, property.Value)
		} else if sent && !property.Value.Nullable {
			delete(fields, name)
		}
	}
}
