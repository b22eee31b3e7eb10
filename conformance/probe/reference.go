package probe

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/routers"

	"github.com/postern-id/postern/openapi"
)

// validateByReference holds a reply to what its spec marks as the reference's. The references do not claim
// to list every refusal, so a status that they lack is for a case to judge, unless it is a success.
func validateByReference(route *routers.Route, exchange Exchange) error {
	statuses, marked := openapi.Reference(route.Operation.Extensions)
	status := exchange.Response.StatusCode
	switch listed := slices.Contains(statuses, strconv.Itoa(status)); {
	case listed:
	case !marked || status/100 != 2:
		return nil
	case !slices.Contains(statuses, "2XX"):
		return fmt.Errorf("the statuses that it names are %s", strings.Join(statuses, ", "))
	default:
		status = firstSuccess(route.Operation)
	}
	content := route.Operation.Responses.Status(status).Value.Content
	described := content.Get("application/json")
	if described == nil {
		return nil
	}
	if _, marked := openapi.Reference(described.Schema.Value.Extensions); !marked {
		return nil
	}
	var body any
	if err := decode(exchange.ResponseBody, &body); err != nil && len(content) == 1 {
		return errors.New("the body is not JSON")
	} else if err != nil {
		return nil // It may be of one of the other types.
	}
	return fitsReference(described.Schema.Value, body, "")
}

func firstSuccess(operation *openapi3.Operation) int {
	status := http.StatusOK
	for operation.Responses.Status(status) == nil && status < http.StatusNoContent {
		status++
	}
	return status
}

// fitsReference checks the fields that the reference requires, and their types. Lengths and patterns are Postern's own.
func fitsReference(schema *openapi3.Schema, value any, path string) error {
	if kind := kindOf(value); schema.Type != nil && !schema.Type.Is(kind) {
		return fmt.Errorf("%s is of the type %s, not %s", cmp.Or(path, "the body"), kind, schema.Type.Slice()[0])
	}
	var faults []error
	switch value := value.(type) {
	case []any:
		for i, item := range value {
			faults = append(faults, fitsReference(schema.Items.Value, item, path+"/"+strconv.Itoa(i)))
		}
	case Object:
		required, _ := openapi.Reference(schema.Extensions)
		for _, name := range required {
			if field, sent := value[name]; sent {
				faults = append(faults, fitsReference(schema.Properties[name].Value, field, path+"/"+name))
			} else {
				faults = append(faults, fmt.Errorf("%s/%s is missing", path, name))
			}
		}
	}
	return errors.Join(faults...)
}

func kindOf(value any) string {
	switch value := value.(type) {
	case string:
		return openapi3.TypeString
	case bool:
		return openapi3.TypeBoolean
	case json.Number:
		if number, err := value.Float64(); err == nil && number == math.Trunc(number) {
			return openapi3.TypeInteger
		}
		return openapi3.TypeNumber
	case []any:
		return openapi3.TypeArray
	case Object:
		return openapi3.TypeObject
	}
	return openapi3.TypeNull
}
