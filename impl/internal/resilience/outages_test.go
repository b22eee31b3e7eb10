package resilience

import (
	"net/url"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/db/dbtest"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func addPerson(p *probe.Probe, id string) probe.Reply {
	p.Helper()
	return p.Send("POST", "/identities", p.Admin(), probe.JSON(`{"id":"`+id+`"}`))
}

// recovers waits until requests and the work in the background both go on.
func recovers(p *probe.Probe, subscriber probe.Subscriber) {
	p.Helper()
	p.Eventually("readiness", func() bool { return p.Send("GET", "/readyz").Status == 200 })
	var id string
	p.Eventually("a write", func() bool {
		id = probe.Unique("after")
		status := addPerson(p, id).Status
		require.Contains(p, []int{200, 503}, status)
		return status == 200
	})
	assert.Equal(p, []string{"identity.created"}, subscriber.About(id, 1)[:1])
}

func TestWhilePostgreSQLIsDownEveryOperationSaysSoAndThenPosternRecovers(t *testing.T) {
	t.Parallel()
	if !dbtest.PostgresInstalled() {
		dbtest.Missing(t, "PostgreSQL")
	}
	cluster, err := dbtest.NewCluster("fsync=off")
	require.NoError(t, err)
	t.Cleanup(cluster.Remove)
	w := newWorld(t, db.SQLite, servertest.InstallationOn(t, db.Source{URL: cluster.URL("postgres")}))
	subscriber, callers, browser := w.Subscribe("postern", "identity.*"), w.callers(), w.SignedIn(w.NewPerson())
	recovery := w.NewBrowser().Open("/recover")

	var checks []func()
	for _, api := range probe.APIs() {
		for _, o := range operations[api] {
			for _, c := range admitted(o, callers) {
				send := w.prepare(o.request, c)
				checks = append(checks, func() {
					// Some need no database. But none may blame the caller, or say that a thing is not there.
					reply := send()
					assert.Contains(t, []int{503, o.statusFor(c)}, reply.Status, "%s by %s: %s", o.line, c.name, reply.Body)
				})
			}
		}
	}

	cluster.Stop()
	w.Send("GET", "/healthz").Is(200)
	w.Send("GET", "/readyz").Is(503)
	addPerson(w.Probe, "during").Is(503)
	browser.Open("/account").Is(503)
	recovery.Submit("username", "admin").Is(503)
	for _, check := range checks {
		check()
	}

	require.NoError(t, cluster.Start())
	recovers(w.Probe, subscriber)
	w.Eventually("the session to work again", func() bool { return browser.Session().Status == 200 })
	assert.Zero(t, w.Count("identities WHERE id = 'during'"))
}

// startBehindRelay starts a process whose way to PostgreSQL can be made to hang.
func startBehindRelay(t *testing.T) (*servertest.Process, *relay) {
	address, err := url.Parse(dbtest.Migrated(t, db.Postgres).URL)
	require.NoError(t, err)
	relay := startRelay(t, address.Host)
	address.Host = relay.addr
	return servertest.StartProcess(t, servertest.InstallationOn(t, db.Source{URL: address.String()})), relay
}

// Nothing here is timed: a request that waited for the database would get no answer at all.
func TestWhilePostgreSQLHangsRequestsGiveUpAndThenPosternRecovers(t *testing.T) {
	t.Parallel()
	p, relay := startBehindRelay(t)
	subscriber := p.Subscribe("postern", "identity.*")
	recovers(p.Probe, subscriber) // The job queue starts after the listener, and an outage then fails the start.

	resume, began := relay.hang(t), time.Now()
	var waiting sync.WaitGroup
	for range 40 { // More than the pool has connections.
		waiting.Go(func() { addPerson(p.Probe, probe.Unique("during")).Is(503) })
		waiting.Go(func() { p.Send("GET", "/readyz").Is(503) })
	}
	p.Send("GET", "/healthz").Is(200)
	waiting.Wait()
	t.Logf("the last 503 came after %s", time.Since(began).Round(time.Second))

	resume()
	recovers(p.Probe, subscriber)

	if soaking() { // It takes the whole time that a stop is allowed.
		relay.hang(t)
		endsOnSIGTERM(t, p)
	}
}

func endsOnSIGTERM(t *testing.T, p *servertest.Process) {
	began, ended := time.Now(), make(chan int, 1)
	go func() { ended <- p.Terminate() }()
	select {
	case <-ended:
		t.Logf("it ended after %s", time.Since(began).Round(time.Second))
	case <-time.After(time.Minute):
		require.FailNow(t, "the process waits for the database")
	}
}

func TestSIGTERMReleasesALongPollWhoseRequestThenStillStands(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, engine db.Engine) {
		settings := servertest.Installation(t, engine)
		p := servertest.StartProcess(t, settings)
		p.ClientCertFile, p.ClientKeyFile = clientPair(settings)
		request, program := p.NewLoginRequest("admin"), p.Program()

		// From outside there is no telling whether a poll is waiting yet. One that came too late gets no answer.
		p.Eventually("a poll that the signal finds waiting", func() bool {
			answered := make(chan int)
			go func() {
				status, _, _ := try(program, "GET", request.StatusURL)
				answered <- status
			}()
			p.NewBrowser().Open(request.LoginURL).Is(200)
			p.SendWith(p.Program(), "GET", "/readyz").Is(200)
			assert.Zero(t, p.Terminate())
			status := <-answered
			p.Start()
			require.Contains(t, []int{0, 503}, status)
			return status == 503
		})
		p.NewBrowser().Open(request.LoginURL).SignIn(servertest.AdminPerson()).Is(200)
		request.Poll().Is(200, `"admins"`)
	})
}

func TestWithMailAndTheProviderDownPosternStaysReadyAndCatchesUp(t *testing.T) {
	provider, mailbox := servertest.StartOIDCProvider(t), servertest.StartSMTP(t, "smtp")
	s := servertest.One(t, provider.Settings(), mailbox.Settings)
	person, request := s.NewPerson(), s.NewLoginRequest("jane")
	provider.Browser(s).Open(s.NewLoginRequest("jane").LoginURL).Is(200, "You are signed in")

	// The provider fails between giving a code and taking it back.
	browser := s.NewBrowser()
	callback := browser.Send("GET", browser.Open(request.LoginURL).Left.String()).Is(302).Header.Get("Location")
	provider.SetDown(true)
	mailbox.Down.Store(true)
	browser.Open(callback).Is(503)
	s.NewBrowser().Open("/recover").Submit("username", person.ID).Is(200)
	s.Eventually("a first try at the mail", func() bool { return mailbox.Refusals.Load() > 0 })
	s.Send("GET", "/readyz").Is(200)
	s.SignedIn(person)

	provider.SetDown(false)
	mailbox.Down.Store(false)
	provider.Browser(s).Open(request.LoginURL).Is(200, "You are signed in")
	s.Eventually("the retry to be queued", func() bool { return s.Count("river_job WHERE state = 'running'") == 0 })
	s.Clock.Advance(time.Minute)
	assert.Contains(t, s.ParseMail(mailbox.Next()).Header.Get("To"), person.Email)
}
