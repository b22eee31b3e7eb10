// Package api is the wing that serves the contracts in openapi/, one package for each.
// A handler takes generated types, calls the domain, and returns generated types.
// Routes, authentication, scopes and validation come from the spec, through contract.
package api
