// Package oauth is the generated client of the OAuth 2.0 and OpenID Connect issuer.
package oauth

//go:generate go tool oapi-codegen -config ../oapi-codegen-client.yaml -package oauth -o oauth.gen.go ../../openapi/oauth.yaml
//go:generate go run ../internal/rewire oauth.gen.go
