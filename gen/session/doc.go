// Package session is the generated client and server of the cookie session API.
package session

//go:generate go tool oapi-codegen -config ../oapi-codegen.yaml -package session -o session.gen.go ../../openapi/session.yaml
//go:generate go run ../internal/rewire session.gen.go
