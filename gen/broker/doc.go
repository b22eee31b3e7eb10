// Package broker is the generated client and server of the login broker.
package broker

//go:generate go tool oapi-codegen -config ../oapi-codegen.yaml -package broker -o broker.gen.go ../../openapi/broker.yaml
//go:generate go run ../internal/rewire broker.gen.go
