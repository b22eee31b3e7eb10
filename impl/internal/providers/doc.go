// Package providers is the wing that speaks to other identity servers: upstream
// OpenID Connect and SAML providers, and an Ory Hydra that Postern signs people in for.
package providers
