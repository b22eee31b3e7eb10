package conformance

import (
	"cmp"
	"encoding/json"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/openapi"
)

const (
	jsonType = "application/json"
	formType = "application/x-www-form-urlencoded"
)

// Operation is one operation of one spec.
type Operation struct {
	*openapi3.Operation
	API, Method string
	// Route is its first address, with parameters in braces.
	Route string

	item *openapi3.PathItem
}

// Operations lists every operation of every spec, those that the server calls too.
func Operations() []Operation { return slices.Clone(loadOperations()) }

var loadOperations = sync.OnceValue(func() (all []Operation) {
	for _, api := range openapi.Names() {
		spec, err := openapi.Load(api)
		if err != nil {
			panic(err) // The specs are part of the program.
		}
		openapi.DropConditions(spec)
		for path, item := range spec.Paths.Map() {
			for method, operation := range item.Operations() {
				all = append(all, Operation{Operation: operation, API: api, Method: method, Route: openapi.Routes(spec, path)[0], item: item})
			}
		}
	}
	slices.SortFunc(all, func(a, b Operation) int {
		return cmp.Or(cmp.Compare(a.API, b.API), cmp.Compare(a.Route, b.Route), cmp.Compare(a.Method, b.Method))
	})
	return all
})

// Served reports whether the server answers the operation, rather than calls it.
func (o Operation) Served() bool { return o.API != "hooks" }

// Documents reports whether the operation lists a status.
func (o Operation) Documents(status int) bool { return o.Responses.Status(status) != nil }

// Accepts reports whether the operation takes a security scheme. The empty name stands for no credentials.
func (o Operation) Accepts(scheme string) bool {
	return scheme == "" && len(*o.Security) == 0 || slices.ContainsFunc(*o.Security, func(alternative openapi3.SecurityRequirement) bool {
		_, named := alternative[scheme]
		return named || scheme == "" && len(alternative) == 0
	})
}

// Inputs lists the operation's parameters, with those of its path.
func (o Operation) Inputs() (all []*openapi3.Parameter) {
	for _, ref := range slices.Concat(o.item.Parameters, o.Parameters) {
		all = append(all, ref.Value)
	}
	return all
}

// Body returns the media type and schema of the request's body, JSON if there is a choice. The schema is nil if there is none.
func (o Operation) Body() (string, *openapi3.Schema) {
	for _, mediaType := range []string{jsonType, formType} {
		if o.RequestBody != nil && o.RequestBody.Value.Content[mediaType] != nil {
			return mediaType, o.RequestBody.Value.Content[mediaType].Schema.Value
		}
	}
	return "", nil
}

// Sample is a request that fits an operation's schemas. It names nothing that exists.
type Sample struct {
	Operation
	// Values are the parameters, by name.
	Values map[string]string
	// Content is the body before it is encoded.
	Content any
}

// Sample returns the least request that fits the operation.
func (o Operation) Sample() Sample {
	s := Sample{Operation: o, Values: map[string]string{}}
	for _, input := range o.Inputs() {
		if input.Required {
			s.Values[input.Name] = probe.Unique("none")
		}
	}
	if _, schema := o.Body(); schema != nil {
		s.Content = least(schema)
	}
	return s
}

// plain sees through the allOf that lets a reference have a description.
func plain(schema *openapi3.Schema) *openapi3.Schema {
	if len(schema.AllOf) == 1 {
		return schema.AllOf[0].Value
	}
	return schema
}

// least returns the smallest value that fits a schema.
func least(schema *openapi3.Schema) any {
	switch schema = plain(schema); {
	case len(schema.Enum) > 0:
		return schema.Enum[0]
	case schema.Type.Is("object"):
		object := probe.Object{}
		for _, name := range schema.Required {
			object[name] = least(schema.Properties[name].Value)
		}
		return object
	case schema.Type.Is("array"):
		return []any{least(schema.Items.Value)}
	case schema.Type.Is("boolean"):
		return false
	case schema.Type.Is("integer"):
		return *cmp.Or(schema.Min, new(0.0))
	case schema.Format == "date-time":
		return "2026-05-04T09:30:00Z"
	case !regexp.MustCompile(schema.Pattern).MatchString("none"):
		return idleHookURI
	}
	return unusedName()
}

// unusedName belongs to nothing on any server, and fits the pattern of any id or event type.
func unusedName() string { return strings.ReplaceAll(probe.Unique("none"), "-", "_") }

// actsOnTheWhole reports whether the operation is an administrator's change that needs to name nothing,
// such as the rotation of the signing key. No sample of it can be aimed away from what the server has.
func (o Operation) actsOnTheWhole() bool {
	s := o.Sample()
	fields, isObject := s.Content.(probe.Object)
	namesNothing := len(s.Values) == 0 && (s.Content == nil || isObject && len(fields) == 0)
	return namesNothing && o.Method != http.MethodGet && (o.Accepts("clientSecret") || o.Accepts("brokerAdminToken"))
}

// With returns the sample with another value for a parameter. An empty one removes it.
func (s Sample) With(name, value string) Sample {
	s.Values = maps.Clone(s.Values)
	if s.Values[name] = value; value == "" {
		delete(s.Values, name)
	}
	return s
}

// Request returns the sample's address, and the options that complete its request.
func (s Sample) Request() (address string, options []probe.Option) {
	address, query := s.Route, url.Values{}
	for _, input := range s.Inputs() {
		switch value, given := s.Values[input.Name]; {
		case !given:
		case input.In == openapi3.ParameterInPath:
			address = strings.Replace(address, "{"+input.Name+"}", url.PathEscape(value), 1)
		case input.In == openapi3.ParameterInHeader:
			options = append(options, probe.Header(input.Name, value))
		default:
			query.Set(input.Name, value)
		}
	}
	if len(query) > 0 {
		address += "?" + query.Encode()
	}
	switch mediaType, _ := s.Body(); mediaType {
	case jsonType:
		encoded, _ := json.Marshal(s.Content)
		options = append(options, probe.JSON(string(encoded)))
	case formType:
		var pairs []string
		fields, _ := s.Content.(probe.Object)
		for name, value := range fields {
			text, _ := value.(string)
			pairs = append(pairs, name, text)
		}
		options = append(options, probe.Form(pairs...))
	}
	return address, options
}
