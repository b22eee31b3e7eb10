package contract

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// collect turns the validator's errors into problems in Postern's own words,
// which never repeat a value that could be a secret.
func collect(err error, path []string, problems *fault.Problems) {
	if several, ok := err.(openapi3.MultiError); ok { //nolint:errorlint // Only this level is meant.
		for _, one := range several {
			collect(one, path, problems)
		}
		return
	}
	broken, ok := errors.AsType[*openapi3.SchemaError](err)
	if !ok {
		if err != nil {
			problems.Add(fieldName(path), "is not valid")
		}
		return
	}
	path = slices.Concat(path, broken.JSONPointer())
	switch broken.SchemaField {
	case "properties": // jsonReader has named the unknown key.
	case "allOf":
		collect(broken.Schema.AllOf[0].Value.VisitJSON(broken.Value, openapi3.MultiErrors()), path, problems)
	default:
		problems.Add(fieldName(path), "%s", reason(broken))
	}
}

func reason(broken *openapi3.SchemaError) string {
	schema := broken.Schema
	switch broken.SchemaField {
	case "required":
		return "is required"
	case "type":
		return "must be " + typeName(schema)
	case "nullable":
		return "must not be null"
	case "enum":
		return fmt.Sprintf("is %.40s, but Postern supports only %s",
			fmt.Sprint(broken.Value), strings.ReplaceAll(strings.Trim(fmt.Sprint(schema.Enum), "[]"), " ", ", "))
	case "minLength", "minItems":
		return "must not be empty"
	case "maxLength":
		return overLimit(*schema.MaxLength, "characters")
	case "maxItems":
		return overLimit(*schema.MaxItems, "entries")
	case "minimum":
		return fmt.Sprintf("must be at least %.0f", *schema.Min)
	case "maximum":
		if *schema.Max == 0 {
			return "must be 0, since Postern lacks what it would set"
		}
		return fmt.Sprintf("must be at most %.0f", *schema.Max)
	case "pattern":
		if words, ok := schema.Extensions["x-pattern-means"].(string); ok {
			return "must be " + words
		}
		return "must match " + schema.Pattern
	}
	return broken.Reason
}

func overLimit(limit uint64, unit string) string {
	if limit == 0 {
		return "must be empty, since Postern lacks what it would set"
	}
	return fmt.Sprintf("is over the limit of %d %s", limit, unit)
}

func typeName(schema *openapi3.Schema) string {
	names := map[string]string{
		openapi3.TypeString:  "a string",
		openapi3.TypeInteger: "a whole number",
		openapi3.TypeNumber:  "a number",
		openapi3.TypeBoolean: "true or false",
		openapi3.TypeArray:   "an array",
		openapi3.TypeObject:  "an object",
	}
	for _, kind := range schema.Type.Slice() {
		return names[kind]
	}
	return "a JSON value"
}

// fieldName writes a path as in JavaScript: permissions[0].actions.
func fieldName(path []string) string {
	var name strings.Builder
	for _, step := range path {
		if _, err := strconv.Atoi(step); err == nil {
			name.WriteString("[" + step + "]")
		} else {
			fmt.Fprintf(&name, ".%.100s", step)
		}
	}
	if name.Len() == 0 {
		return "body"
	}
	return strings.TrimPrefix(name.String(), ".")
}
