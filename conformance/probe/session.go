package probe

import (
	"net/http"
	"net/url"

	"github.com/postern-id/postern/gen/session"
)

// API returns the session API's client, with the browser's cookies.
func (b *Browser) API() *session.Client {
	return &session.Client{Server: b.probe.URL("/authn/"), Client: b.HTTP}
}

// LogIn posts a person's password to the session API, with further name and value pairs.
func (b *Browser) LogIn(person Person, pairs ...string) Reply {
	b.probe.Helper()
	return b.Send(http.MethodPost, "/authn/session", Form(append([]string{"username", person.ID, "password", person.Password}, pairs...)...))
}

// Session asks who is signed in to the browser.
func (b *Browser) Session() Reply {
	b.probe.Helper()
	return b.probe.Got(b.API().GetSession(b.probe.Ctx, nil))
}

// Attributes lists the ids of the signed-in person and their groups.
func (b *Browser) Attributes() (ids []string) {
	b.probe.Helper()
	for _, attribute := range Decode[session.Session](b.Session().Is(http.StatusOK)).Attributes {
		ids = append(ids, attribute.ID)
	}
	return ids
}

// SignedIn returns a new browser in which a person has a session.
func (p *Probe) SignedIn(person Person) *Browser {
	p.Helper()
	browser := p.NewBrowser()
	browser.LogIn(person).Is(http.StatusOK)
	return browser
}

// NewGroup makes a group with some members, and returns its name.
func (p *Probe) NewGroup(members ...Person) string {
	p.Helper()
	name := Unique("group")
	p.DeleteLater("/attribute/" + url.PathEscape(name))
	p.Got(p.Users.AddGroups(p.Ctx, name)).Is(http.StatusOK)
	for _, member := range members {
		p.Got(p.Users.AddMemberships(p.Ctx, member.ID, name)).Is(http.StatusOK)
	}
	return name
}

// NewAdministrator makes a member of admins.
func (p *Probe) NewAdministrator() Person {
	p.Helper()
	person := p.NewPerson()
	p.Got(p.Users.AddMemberships(p.Ctx, person.ID, "admins")).Is(http.StatusOK)
	return person
}

// TokenOf gets a person's access token with some scopes, through a new client.
func (p *Probe) TokenOf(person Person, scopes ...string) Credentials {
	p.Helper()
	return Bearer(p.NewWebClient(func(c *WebClient) { c.DefaultScopes = &scopes }).SignIn(person).Access)
}
