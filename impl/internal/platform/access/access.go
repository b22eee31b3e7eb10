// Package access says who is calling and what they hold.
package access

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/postern-id/postern/db"
)

// Scheme is the kind of credential that a caller showed. The values are the
// names of the security schemes in the contracts.
type Scheme string

// The kinds of credential.
const (
	Anonymous       Scheme = ""
	ClientSecret    Scheme = "clientSecret"
	ClientAssertion Scheme = "clientAssertion"
	MachineToken    Scheme = "machineToken"
	PersonToken     Scheme = "personToken"
	SessionCookie   Scheme = "sessionCookie"
	AdminCookie     Scheme = "adminCookie"
	// Operator is whoever runs a command on the server, and Postern itself. No contract accepts it.
	Operator Scheme = "operator"
)

// The scopes that Postern's own code asks about. The contracts name the rest.
const (
	ScopeAdmin         = "onegini_api_admin"
	ScopeIntrospection = "onegini_api_token_introspection"
	ScopeAuthenticate  = "authenticate:identity"
)

// MachinePrefix starts the subject of every client. No person's id has it.
const MachinePrefix = "client:"

// Caller is whoever made a request.
type Caller struct {
	Scheme Scheme
	// Subject is a person's id, or "client:<id>".
	Subject string
	// IdentityKey is set for a person.
	IdentityKey string
	// SessionKey is the session that a person's cookie or token comes from.
	SessionKey string
	// GrantKey is the authorization that a person's token comes from.
	GrantKey string
	// Since and Until bound a person's session or token.
	Since, Until time.Time
	// Name, Email and Groups describe a person, for the APIs that show them.
	Name, Email string
	Groups      []string

	Scopes []string
	Rights Rights
	// Admin is a member of admins who came with a cookie, or the Operator. They hold everything.
	Admin bool
	// Stands fails once the credential has ended, or has lost a right that it showed.
	Stands db.Precondition
}

// Holds reports whether the caller has a scope.
func (c Caller) Holds(scope string) bool { return c.Admin || slices.Contains(c.Scopes, scope) }

// May reports whether the caller has a right in a namespace.
func (c Caller) May(action Action, namespace string) bool {
	return c.Admin || c.Rights.Allow(action, namespace)
}

// IsPerson reports whether the caller acts as one identity.
func (c Caller) IsPerson() bool { return c.IdentityKey != "" }

// ByCookie reports whether the caller is a person in their own browser, and not an application with their token.
func (c Caller) ByCookie() bool { return c.Scheme == SessionCookie || c.Scheme == AdminCookie }

// IsMachineScope reports whether a scope is one that no person's token may hold.
func IsMachineScope(scope string) bool {
	return strings.HasPrefix(scope, "onegini_api_") || scope == "idp.identities.post"
}

// IsAPIScope reports whether a scope opens one of Postern's own APIs.
func IsAPIScope(scope string) bool {
	return IsMachineScope(scope) || strings.HasSuffix(scope, ":identity") ||
		scope == "idp.authenticate" || scope == "session"
}

type callerKey struct{}

// With returns a context that carries the caller. Every write under it checks
// in its own transaction that the caller's credential still stands.
func With(ctx context.Context, caller Caller) context.Context {
	return db.WithPrecondition(context.WithValue(ctx, callerKey{}, caller), caller.Stands)
}

// AsOperator returns a context whose caller holds everything.
func AsOperator(ctx context.Context) context.Context {
	return With(ctx, Caller{Scheme: Operator, Subject: "urn:postern:operator", Admin: true})
}

// From returns the caller, who is anonymous and holds nothing unless With said otherwise.
func From(ctx context.Context) Caller {
	caller, _ := ctx.Value(callerKey{}).(Caller)
	return caller
}
