// Package openapi embeds the contracts that Postern serves and calls.
//
// The server routes, authenticates and validates from these files, and the
// packages under gen are generated from them. Some extensions go beyond
// OpenAPI 3.0.3. On a path, x-aliases lists further paths that mean the same,
// and x-cors opens it to scripts on any origin. On a schema, x-pattern-means
// puts the pattern into words for error messages. For x-reference, see Reference.
package openapi

import (
	"embed"
	"fmt"
	"io/fs"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"
)

// Files holds each contract as <name>.yaml.
//
//go:embed *.yaml
var Files embed.FS

// Names lists the contracts in alphabetical order.
func Names() []string {
	files, _ := fs.Glob(Files, "*.yaml") // Glob fails only on a malformed pattern.
	for i, file := range files {
		files[i] = strings.TrimSuffix(file, ".yaml")
	}
	return files
}

// Load parses one contract, such as "configuration". Each call returns a new copy.
func Load(name string) (*openapi3.T, error) {
	source, err := Files.ReadFile(name + ".yaml")
	if err != nil {
		return nil, fmt.Errorf("contract %s: %w", name, err)
	}
	spec, err := openapi3.NewLoader().LoadFromData(source)
	if err != nil {
		return nil, fmt.Errorf("contract %s: %w", name, err)
	}
	for _, schema := range spec.Components.Schemas {
		// With no type, OpenAPI 3.0.3 allows null and rules out nullable. kin-openapi needs to be told.
		if schema.Value.IsEmpty() {
			schema.Value.Nullable = true
		}
	}
	return spec, nil
}

// Mounts lists the prefixes under which a contract answers, with no final slash.
// The root is the empty string.
func Mounts(spec *openapi3.T) []string {
	mounts := make([]string, len(spec.Servers))
	for i, server := range spec.Servers {
		mounts[i] = strings.TrimSuffix(server.URL, "/")
	}
	return mounts
}

// Routes lists every address of one of a contract's paths: the path and its
// aliases, under each mount. A path with servers of its own uses those.
func Routes(spec *openapi3.T, path string) []string {
	item := spec.Paths.Value(path)
	spellings := []string{path}
	aliases, _ := item.Extensions["x-aliases"].([]any)
	for _, alias := range aliases {
		spellings = append(spellings, fmt.Sprint(alias))
	}
	mounts := Mounts(spec)
	if len(item.Servers) > 0 {
		mounts = Mounts(&openapi3.T{Servers: item.Servers})
	}
	var routes []string
	for _, mount := range mounts {
		for _, spelling := range spellings {
			routes = append(routes, mount+spelling)
		}
	}
	return routes
}

// Reference reads x-reference, which marks what comes from the reference of the service that
// a contract is compatible with. On an operation it lists statuses, with 2XX for a success whose
// status the reference leaves open. On a schema it lists required fields. Every operation, status,
// schema and required field that is not so marked is Postern's own.
func Reference(extensions map[string]any) (items []string, marked bool) {
	list, marked := extensions["x-reference"].([]any)
	for _, item := range list {
		items = append(items, fmt.Sprint(item))
	}
	return items, marked
}

// DropConditions removes from a contract the conditions between fields, such as that BASIC needs a password.
// They are the allOf of a schema that has properties of its own. The server checks them in its own words.
func DropConditions(spec *openapi3.T) {
	for _, schema := range spec.Components.Schemas {
		if len(schema.Value.Properties) > 0 {
			schema.Value.AllOf = nil
		}
	}
}
