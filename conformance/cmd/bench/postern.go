package main

import (
	"crypto/rand"
	"net/http"
	"net/url"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/gen/notification"
)

type postern struct {
	*process
	// name is that of its database, and data is its folder.
	name, data string
	api        *probe.Probe
	database   db.Source
	clients    map[string]probe.Client // by the format of their tokens
	people     []probe.Person
	browsers   []*probe.Browser
}

func (b *bench) startPostern(engine db.Engine) *postern {
	port, name := b.freePort(), "postern_"+strings.ToLower(rand.Text())
	data := filepath.Join(b.dir, name)
	target := probe.Target{BaseURL: "http://127.0.0.1:" + port, ClientID: "admin", ClientSecret: rand.Text(), KeepData: true}
	p := &postern{name: name, data: data, api: probe.New(b.T, target), database: db.Source{Path: filepath.Join(data, "postern.db")}}
	if engine == db.Postgres {
		p.database = db.Source{URL: b.newDatabase(name)}
	}
	p.process = &process{bench: b, program: b.Postern, args: []string{"serve"}, readyURL: target.BaseURL + "/readyz", environment: []string{
		"SVC_BASE_URI=" + target.BaseURL, "POSTERN_DATA_DIR=" + data, "POSTERN_DATABASE_URL=" + p.database.URL,
		"POSTERN_SECRET_KEY=" + rand.Text() + rand.Text(), "POSTERN_ADMIN_CLIENT_SECRET=" + target.ClientSecret, "POSTERN_SESSION_EXPIRATION_MINUTES=720",
	}}
	p.restart()

	p.api.Created(p.api.Config.CreateScope(b.Ctx, configuration.NewScope{ScopeID: "read"}))
	p.clients = map[string]probe.Client{"jwt": p.api.NewWebClient(probe.WithScopes("read")), "opaque": p.api.NewWebClient(probe.WithScopes("read"), probe.Opaque)}
	for range 2 * connections {
		person := p.api.NewPerson()
		p.people, p.browsers = append(p.people, person), append(p.browsers, p.api.SignedIn(person))
	}
	p.api.NewGroup(p.people...)
	return p
}

func (p *postern) configure(algorithm, hookURL string) {
	p.restart("POSTERN_SIGNING_ALG=" + algorithm)
	p.api.Got(p.api.Config.RotateSigningKey(p.Ctx)).Is(http.StatusOK, algorithm)
	linked := `[]`
	if hookURL != "" {
		id := probe.Unique("hook")
		p.api.Created(p.api.Config.CreateWebHook(p.Ctx, configuration.NewWebHook{ID: &id, Name: id, Type: "CUSTOMIZE_TOKEN", BaseURI: hookURL, AuthenticationMethod: "JWT"}))
		linked = `["` + id + `"]`
	}
	p.api.Send("PATCH", "/api/v1/configuration/web-clients/"+p.clients["jwt"].ID, p.api.Admin(), probe.JSON(`{"web_hook_ids":`+linked+`}`)).Is(http.StatusNoContent)
}

func (p *postern) as(format, body string) request {
	return request{basic(p.clients[format].ID, p.clients[format].Secret), body}
}

func (p *postern) issue(format string) load {
	return post(p.api.URL("/oauth/v1/token"), `"access_token":"`, p.as(format, "grant_type=client_credentials&scope=read"))
}

func (p *postern) introspect(format string) load {
	l := post(p.api.URL("/oauth/api/v2/token/introspect"), `"active":true`)
	for range distinct {
		l.requests = append(l.requests, p.as(format, "token="+p.token(p.issue(format)).Access))
	}
	return l
}

func (p *postern) refresh() load {
	l := post(p.api.URL("/oauth/v1/token"), `"refresh_token":"`)
	l.rotate = true
	for _, browser := range p.browsers {
		flow := p.clients["jwt"].NewFlow("scope", "read offline_access")
		l.requests = append(l.requests, p.as("jwt", "grant_type=refresh_token&refresh_token="+flow.Finish(browser.Open(flow.URL)).Refresh))
	}
	return l
}

func (p *postern) session() load {
	l := load{method: "GET", url: p.api.URL("/authn/session"), header: "Cookie", expected: `"attributes":[`}
	for _, browser := range p.browsers {
		l.requests = append(l.requests, request{header: "webauthn=" + browser.Cookie("webauthn")})
	}
	return l
}

// signIn also returns what someone else's GET /session was like meanwhile.
func (p *postern) signIn() (signIns, sessions sample) {
	l := post(p.api.URL("/authn/session"), `"attributes":[`)
	for _, person := range p.people {
		l.requests = append(l.requests, request{body: url.Values{"username": {person.ID}, "password": {person.Password}}.Encode()})
	}
	bystander := p.session()
	bystander.pause = 20 * time.Millisecond
	var running sync.WaitGroup
	running.Go(func() { sessions = p.wrk(bystander) })
	signIns = p.wrk(l)
	running.Wait()
	return signIns, sessions
}

// backlog times the delivery of events that have piled up behind a paused subscription.
func (p *postern) backlog() sample {
	const events = 4000
	space := probe.Unique("ns")
	subscription := probe.NotificationRoot + "/subscription/" + p.api.AddSubscription(notification.NewSubscription{
		Namespaces: []string{space}, Name: space, Events: []string{"*"}, Webhook: notification.Webhook{URL: new(p.bare.URL + eventsPath)},
	}).ID
	p.api.Send("PATCH", subscription, p.api.Admin(), probe.JSON(`{"_status":"PAUSED"}`)).Is(http.StatusOK)
	var publishing sync.WaitGroup
	for range connections {
		publishing.Go(func() {
			for range events / connections {
				p.api.Publish(space, "order.paid", `{"order":1042}`)
			}
		})
	}
	publishing.Wait()

	before, began := p.bare.events.Load(), time.Now()
	p.api.Send("PATCH", subscription, p.api.Admin(), probe.JSON(`{"_status":"ACTIVE"}`)).Is(http.StatusOK)
	p.Eventually("the backlog", func() bool { return p.bare.events.Load()-before >= events })
	took := time.Since(began)
	require.EqualValues(p, events, p.bare.events.Load()-before, "events delivered")
	return sample{rate: events / took.Seconds()}
}
