package event

// Type is the kind of an event: parts joined by dots.
type Type string

// Postern's own events.
const (
	IdentityCreated         Type = "identity.created"
	IdentityUpdated         Type = "identity.updated"
	IdentityDeleted         Type = "identity.deleted"
	IdentityPasswordChanged Type = "identity.password_changed"
	LoginSucceeded          Type = "login.succeeded"
	LoginFailed             Type = "login.failed"
	SessionEnded            Type = "session.ended"
	GroupCreated            Type = "group.created"
	GroupUpdated            Type = "group.updated"
	GroupDeleted            Type = "group.deleted"
	ClientCreated           Type = "client.created"
	ClientUpdated           Type = "client.updated"
	ClientDeleted           Type = "client.deleted"
	ClientSecretRefused     Type = "client.secret_refused"
	HookCreated             Type = "hook.created"
	HookUpdated             Type = "hook.updated"
	HookDeleted             Type = "hook.deleted"
	ScopeCreated            Type = "scope.created"
	ScopeUpdated            Type = "scope.updated"
	ScopeDeleted            Type = "scope.deleted"
	KeyRotated              Type = "key.rotated"
	KeyRevoked              Type = "key.revoked"
	SecretCreated           Type = "secret.created"
	SecretUpdated           Type = "secret.updated"
	SecretDeleted           Type = "secret.deleted"
	AuthorizationCreated    Type = "authorization.created"
	AuthorizationUpdated    Type = "authorization.updated"
	AuthorizationDeleted    Type = "authorization.deleted"
	SubscriptionCreated     Type = "subscription.created"
	SubscriptionUpdated     Type = "subscription.updated"
	SubscriptionDeleted     Type = "subscription.deleted"
	SubscriptionDisabled    Type = "subscription.disabled"
	DeliveryFailed          Type = "delivery.failed"
)

// Facts is the data of one of Postern's own events. It has no room for a secret.
type Facts struct {
	// ID names what the event is about. For a login or a session, that is the person.
	ID string `json:"id"`
	// Actor is who acted. The request's authenticated caller, if there is one, takes its place.
	Actor string `json:"actor"`
	// Address is the IP address that the request came from.
	Address string `json:"address,omitempty"`
	// Change says what kind of update it was, such as "profile" or "member_added".
	Change string `json:"change,omitempty"`
	// Member is the identity or group that joined or left a group.
	Member string `json:"member,omitempty"`
	// Methods is how a person signed in.
	Methods []string `json:"methods,omitempty"`
	// Reason is why a login or a delivery failed, or why a subscription was disabled.
	Reason string `json:"reason,omitempty"`
	// Namespace and Name are those of a secret, an authorization or a subscription.
	Namespace string `json:"namespace,omitempty"`
	Name      string `json:"name,omitempty"`
	// Fields names what an update of one of those has changed.
	Fields []string `json:"fields,omitempty"`
	// Status is a subscription's after an update.
	Status string `json:"status,omitempty"`
	// Event is the id of the event that could not be delivered.
	Event string `json:"event,omitempty"`
}
