// Package configuration is the generated client and server of the configuration
// API: web hooks, clients, scopes and signing keys.
package configuration

//go:generate go tool oapi-codegen -config ../oapi-codegen.yaml -package configuration -o configuration.gen.go ../../openapi/configuration.yaml
//go:generate go run ../internal/rewire configuration.gen.go
