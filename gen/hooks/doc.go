// Package hooks is the generated client and server of the calls that Postern
// makes. Implement StrictServerInterface to write a hook.
package hooks

//go:generate go tool oapi-codegen -config ../oapi-codegen.yaml -package hooks -o hooks.gen.go ../../openapi/hooks.yaml
//go:generate go run ../internal/rewire hooks.gen.go
