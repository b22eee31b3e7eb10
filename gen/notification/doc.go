// Package notification is the generated client and server of the events API:
// secrets, authorizations, subscriptions and events.
package notification

//go:generate go tool oapi-codegen -config ../oapi-codegen.yaml -package notification -o notification.gen.go ../../openapi/notification.yaml
//go:generate go run ../internal/rewire notification.gen.go
