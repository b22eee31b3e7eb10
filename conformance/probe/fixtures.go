package probe

import (
	"crypto/rand"
	"net/http"

	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/mockwebhook"
)

// DeleteLater removes an object at the end of the test, if it is still there.
func (p *Probe) DeleteLater(path string) {
	if p.KeepData {
		return
	}
	p.Cleanup(func() {
		request, err := http.NewRequestWithContext(p.Ctx, http.MethodDelete, p.URL(path), nil)
		if err != nil || p.Admin()(p.Ctx, request) != nil {
			return
		}
		// Past the checker: a clean-up is no evidence for or against the server.
		if response, err := p.HTTP.Transport.(*checker).next.RoundTrip(request); err == nil { //nolint:forcetypeassert // NewClient made it.
			_ = response.Body.Close()
		}
	})
}

// Created checks that a configuration object was made. Like all that a POST makes, it is removed at the end of the test.
func (p *Probe) Created(response *http.Response, err error) Reply {
	p.Helper()
	reply := p.Got(response, err).Is(http.StatusCreated)
	_, err = response.Location()
	p.Must(err)
	return reply
}

// Person is an identity and its password.
type Person struct {
	ID, Password, Name, Email string
}

// NewPerson makes an identity with a verified address.
func (p *Probe) NewPerson() Person {
	p.Helper()
	id := Unique("person")
	return p.AddPerson(Person{ID: id, Password: rand.Text(), Name: "Maya Okafor", Email: id + "@example.com"})
}

// AddPerson makes the given identity.
func (p *Probe) AddPerson(person Person) Person {
	p.Helper()
	p.Got(p.Identity.CreateIdentity(p.Ctx, identity.NewIdentity{ID: person.ID, Password: &person.Password, Name: &person.Name, Email: &person.Email})).Is(http.StatusOK)
	return person
}

// NewScope makes a scope and returns its id.
func (p *Probe) NewScope() string {
	p.Helper()
	id := Unique("scope")
	p.Created(p.Config.CreateScope(p.Ctx, configuration.NewScope{ScopeID: id}))
	return id
}

// NewAPIClient makes an API client with a secret and some scopes.
func (p *Probe) NewAPIClient(scopes ...string) Client {
	p.Helper()
	return p.AddAPIClient(func(c *configuration.NewAPIClient) { c.Scopes = new(append([]string{}, scopes...)) })
}

// AddAPIClient makes an API client with a secret, as edit changes it.
func (p *Probe) AddAPIClient(edit func(*configuration.NewAPIClient)) Client {
	p.Helper()
	c := configuration.NewAPIClient{ClientID: Unique("api"), Name: "Test machine", ClientSecret: new(rand.Text())}
	edit(&c)
	p.Created(p.Config.CreateAPIClient(p.Ctx, c))
	return p.Client(c.ClientID, c.ClientSecret)
}

// WebClient is the body that makes a web client.
type WebClient = configuration.NewWebClient

// RedirectURL is where the clients of NewWebClient get their codes. Nothing is ever sent there.
const RedirectURL = "https://app.example/callback"

// NewWebClient makes a web client with a secret, every grant, JWT access tokens
// and no consent page, as the edits change it.
func (p *Probe) NewWebClient(edits ...func(*WebClient)) Client {
	p.Helper()
	c := WebClient{
		ClientID: Unique("web"), Name: "Test application", ClientSecret: new(rand.Text()),
		GrantTypes:  []configuration.GrantType{"AUTHORIZATION_CODE", "CLIENT_CREDENTIALS"},
		RedirectURL: new(RedirectURL), AccessTokenFormat: new(configuration.AccessTokenFormat("JWT")),
		RefreshTokenEnabled: new(true), ConsentDisabled: new(true),
		DefaultScopes: &[]string{"openid", "profile", "email"}, AdditionalScopes: &[]string{"groups", "offline_access"},
	}
	for _, edit := range edits {
		edit(&c)
	}
	p.Created(p.Config.CreateWebClient(p.Ctx, c))
	return p.Client(c.ClientID, c.ClientSecret)
}

// Public makes a web client one with no secret.
func Public(c *WebClient) {
	c.ClientAuthenticationMethod, c.ClientSecret = new(configuration.WebClientAuthentication("PKCE")), nil
	c.GrantTypes = []configuration.GrantType{"AUTHORIZATION_CODE"}
}

// Opaque gives a web client opaque access tokens.
func Opaque(c *WebClient) { c.AccessTokenFormat = new(configuration.AccessTokenFormat("OPAQUE")) }

// WithConsent makes a web client ask for consent.
func WithConsent(c *WebClient) { c.ConsentDisabled = nil }

// WithScopes lets a web client ask for more scopes.
func WithScopes(scopes ...string) func(*WebClient) {
	return func(c *WebClient) { *c.AdditionalScopes = append(*c.AdditionalScopes, scopes...) }
}

// WithHooks links hooks to a web client, in order.
func WithHooks(hooks ...Hook) func(*WebClient) {
	return func(c *WebClient) {
		c.WebHookIDs = &[]string{}
		for _, hook := range hooks {
			*c.WebHookIDs = append(*c.WebHookIDs, hook.ID)
		}
	}
}

// Hook is a web hook and the receiver behind it.
type Hook struct {
	*mockwebhook.Receiver
	ID, Name string

	t T
}

// HookPassword is the password of every BASIC hook from AddHook.
const HookPassword = "hook-pässword: with a colon"

// NewHook makes a hook that demands Postern's JWT and answers with a body.
func (p *Probe) NewHook(kind configuration.WebHookType, body string) Hook {
	p.Helper()
	hook := p.AddHook(kind, "JWT")
	hook.Reply(mockwebhook.Reply{Body: body})
	return hook
}

// AddHook makes a hook whose receiver demands the given authentication.
func (p *Probe) AddHook(kind configuration.WebHookType, authentication configuration.WebHookAuthentication) Hook {
	p.Helper()
	hook := Hook{ID: Unique("hook"), Name: "My Test Hook", t: p.T}
	body := configuration.NewWebHook{ID: &hook.ID, Name: hook.Name, Type: kind, AuthenticationMethod: authentication}
	var config mockwebhook.Config
	switch authentication {
	case "JWT":
		config.Issuer, config.HookName = p.Issuer(), hook.Name
	case "BASIC":
		config.Username, config.Password = "postern", HookPassword
		body.Username.Set(config.Username)
		body.Password.Set(config.Password)
	}
	hook.Receiver = p.NewReceiver(config)
	body.BaseURI = hook.BaseURI()
	p.Created(p.Config.CreateWebHook(p.Ctx, body))
	return hook
}

// Last returns the hook's latest call, which must have been accepted.
func (h Hook) Last() mockwebhook.Call {
	h.t.Helper()
	calls := h.Calls()
	require.NotEmpty(h.t, calls, "calls to the hook")
	require.NoError(h.t, calls[len(calls)-1].Refused)
	return calls[len(calls)-1]
}
