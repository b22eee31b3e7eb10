// Package apps is the wing of what people sign in to: OAuth clients, the issuer of
// their tokens with its keys and hooks, and the broker for programs without a browser.
package apps
