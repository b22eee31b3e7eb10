// Package identity is the generated client and server of the identity API.
package identity

//go:generate go tool oapi-codegen -config ../oapi-codegen.yaml -package identity -o identity.gen.go ../../openapi/identity.yaml
//go:generate go run ../internal/rewire identity.gen.go
