package console_test

import (
	"net/http"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
	"github.com/postern-id/postern/mockwebhook"
)

type operator struct {
	*servertest.Chromium
	t *testing.T
}

// create goes to a section, and fills in and sends its form for a new object.
func (o operator) create(section, button string, pairs ...string) {
	o.t.Helper()
	o.Press(section)
	o.Do(chromedp.Click(chromedp.CSS("summary")))
	o.Fill(pairs...)
	o.look("new-" + section)
	o.Press(button)
}

func (o operator) look(name string, texts ...string) {
	o.t.Helper()
	o.Look("console-"+name, texts...)
	assert.Zero(o.t, servertest.Get(o.Chromium, chromedp.Evaluate[int](`document.querySelectorAll('b').length`)), "a name became markup on %s", name)
}

func (o operator) secret() string {
	return servertest.Get(o.Chromium, chromedp.Evaluate[string](`document.querySelector('pre').innerText`))
}

func TestChromiumOperatesPostern(t *testing.T) {
	s := servertest.One(t)
	o := operator{servertest.OpenChromium(t), t}
	hook, receiver := s.NewReceiver(mockwebhook.Config{Issuer: s.Issuer()}), s.NewReceiver(mockwebhook.Config{})
	receiver.Reply(mockwebhook.Reply{Status: 500, Header: http.Header{"Retry-After": {"3600"}}}) // Only a replay comes sooner.

	o.Open(s.URL("/account"))
	o.Fill("username", "admin", "password", servertest.AdminPassword)
	o.Press("Sign in")
	o.Press("Open the console")

	o.create("Secrets", "Store the secret", "_name", oddName, "_value", "a stored value")
	o.look("secrets", oddName)
	o.open(oddName)
	o.look("secret", oddName)
	o.create("Authorizations", "Create the authorization", "_name", oddName, "label", "postern", "secret", oddName)
	o.look("authorization", oddName)
	o.create("Subscriptions", "Create the subscription", "_name", oddName, "url", receiver.BaseURI(), "_events", "identity.created", "authorization", oddName)
	o.look("shown-once", oddName, "whsec_")

	o.create("Groups", "Create the group", "name", "staff "+oddName)
	o.create("Identities", "Create the identity", "id", oddName, "name", oddName, "email", "not an address")
	o.look("refused", "“E-mail” is not an e-mail address.")
	o.Fill("email", "maya@example.com")
	o.Press("Create the identity")
	s.SignedIn(probe.Person{ID: oddName, Password: o.secret()})
	o.Press("Continue")
	o.Fill("group", "staff "+oddName)
	o.Press("Add to the group")
	o.look("identity", oddName, "End")
	o.open("staff " + oddName)
	o.look("group", "maya@example.com")

	o.create("Web hooks", "Create the web hook", "id", "plan", "name", oddName, "base_uri", hook.BaseURI())
	o.create("Clients", "Create the client", "client_id", "shop", "name", oddName, "redirect_url", probe.RedirectURL, "web_hook_ids", "plan")
	shop := s.Client("shop", new(o.secret()))
	o.Press("Continue")
	o.Do(chromedp.Click(chromedp.CSS("[name=machine]")))
	o.Press("Save the client")
	o.look("client", oddName, "Saved.")
	o.create("API clients", "Create the client", "client_id", "deploy", "name", oddName, "permissions", "shop READ")
	o.Press("Continue")
	o.look("api-client", oddName)

	hook.Reply(mockwebhook.Reply{Body: oddName})
	shop.ClientCredentials().Is(503)
	hook.Reply(mockwebhook.Reply{Body: `{"additionalClaims":{"plan":"<b>gold</b>"}}`})
	o.Press("Overview")
	o.look("overview", "not a JSON object", "Deliveries began to fail", oddName)
	o.Press("plan")
	o.look("hook", oddName, "not a JSON object")
	o.Fill("client_id", "shop", "user_id", oddName)
	o.Press("Try this hook")
	o.look("trial", "accepted", "Bearer (withheld)", "onewelcome_webhooks", `"plan": "<b>gold</b>"`)
	assert.Equal(t, "<b>gold</b>", s.Claims(shop.ClientCredentials().Tokens().Access)["plan"])

	o.Press("Subscriptions")
	o.open(oddName)
	o.look("subscription", "identity.created", "500")
	receiver.Reply(mockwebhook.Reply{})
	o.Press("Replay")
	assert.Contains(t, o.Text(), "queued again")
	s.Eventually("the replay", func() bool { return s.Count("attempts WHERE status = 204") == 1 })

	for _, section := range []string{"Identities", "Groups", "Clients", "API clients", "Web hooks", "Subscriptions", "Authorizations", "Audit log"} {
		o.Press(section)
		o.look(section, oddName)
	}
}

// open follows a link in a table. Press cannot, where its text has a double quote.
func (o operator) open(text string) {
	o.t.Helper()
	o.Open(servertest.Get(o.Chromium, chromedp.Evaluate[string](`[...document.querySelectorAll('td a')].find(a => a.innerText === '`+text+`').href`)))
}
