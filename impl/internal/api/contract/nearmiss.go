package contract

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"
)

// meant returns the field that an unknown one was probably meant to be, or "". That is one of nearly its
// name: beside it if there is one, else the nearest inside its object, else the nearest in those around it.
func meant(root *openapi3.Schema, path []string) string {
	name, parents := bare(path[len(path)-1]), path[:len(path)-1]
	around := []*openapi3.Schema{plain(root)}
	for _, step := range parents {
		around = append(around, inside(around[len(around)-1], step))
	}
	same := func(known string) bool { return bare(known) == name }
	near := func(known string) bool { return len(name) > 3 && WithinOneSlip(bare(known), name) }
	for _, fits := range []func(string) bool{same, near} {
		for depth, schema := range slices.Backward(around) {
			if found := find(schema, fits); found != nil {
				return fieldName(slices.Concat(parents[:depth], found))
			}
		}
	}
	return ""
}

var separators = strings.NewReplacer("_", "", "-", "")

// bare is a name without what its spellings differ in.
func bare(name string) string { return strings.ToLower(separators.Replace(name)) }

// plain sees through the allOf that lets a reference have a description.
func plain(schema *openapi3.Schema) *openapi3.Schema {
	if schema != nil && len(schema.AllOf) == 1 {
		return schema.AllOf[0].Value
	}
	return schema
}

// inside returns the schema of a field or an item, or nil.
func inside(schema *openapi3.Schema, step string) *openapi3.Schema {
	if schema == nil {
		return nil
	}
	if _, err := strconv.Atoi(step); err == nil && schema.Items != nil {
		return plain(schema.Items.Value)
	}
	if field := schema.Properties[step]; field != nil {
		return plain(field.Value)
	}
	return nil
}

// find returns the path of the shallowest field whose name fits. It looks no deeper than any body goes.
func find(schema *openapi3.Schema, fits func(string) bool) []string {
	type place struct {
		path   []string
		schema *openapi3.Schema
	}
	const deepest = 4
	for queue := []place{{schema: schema}}; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		if at.schema == nil || len(at.path) == deepest {
			continue
		}
		for _, name := range slices.Sorted(maps.Keys(at.schema.Properties)) {
			path := append(slices.Clone(at.path), name)
			if fits(name) {
				return path
			}
			queue = append(queue, place{path, inside(at.schema, name)})
		}
	}
	return nil
}

// WithinOneSlip allows one letter that is added, dropped, replaced, or swapped with the next.
func WithinOneSlip(a, b string) bool {
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return len(a) <= 1 && len(b) <= 1 || len(a) == 2 && len(b) == 2 && a[0] == b[1] && a[1] == b[0]
}
