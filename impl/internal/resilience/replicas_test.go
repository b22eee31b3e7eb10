package resilience

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance"
	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/impl/internal/servertest"
	"github.com/postern-id/postern/mockwebhook"
)

// startReplicas puts three replicas behind a balancer. They are processes only
// in the long form, because a process hashes passwords at their full cost.
func startReplicas(t *testing.T) (*balancer, probe.Target) {
	b := newBalancer(t)
	installation := servertest.Installation(t, db.Postgres)
	validation, _ := tokenValidation(t)
	settings := []servertest.Settings{installation, servertest.BrokerAdmin(t), validation, b.settings()}
	var target probe.Target
	for range 3 {
		if soaking() {
			p := servertest.StartProcess(t, settings...)
			target = p.Target
			b.add(p.Addr, func() {
				assert.Zero(t, p.Terminate())
				p.Start()
			})
		} else {
			s := servertest.Start(t, db.Postgres, settings...)
			target = s.Target
			b.add(s.Addr, func() { s.Restart() })
		}
	}
	b.start(filepath.Join(installation["POSTERN_DATA_DIR"], "tls"))
	target.ClientCertFile, target.ClientKeyFile = clientPair(installation)
	target.BrokerAdmin = probe.Person{ID: "perforce", Password: servertest.AdminPassword}
	return b, target
}

func TestTheSuitePassesOverThreeReplicasWhileTheyRestart(t *testing.T) {
	t.Parallel()
	b, target := startReplicas(t)
	cases, restarts := conformance.Cases(), effort(3, 12)
	due := make(chan *replica, restarts)
	var failed []conformance.Result
	go func() {
		defer close(due)
		done, every := 0, len(cases)/(restarts+1)+1
		conformance.RunAll(target, cases, 4, func(result conformance.Result) {
			assert.Empty(t, result.Skipped, result.Rule)
			if result.Failed() {
				failed = append(failed, result)
			}
			if done++; done%every == 0 {
				due <- b.replicas[done/every%len(b.replicas)]
			}
		})
	}()
	for r := range due {
		r.roll()
	}

	// A case reads its own change at once, and on a busy machine may outrun the signal
	// to the next replica. That is within the promise, but it must be rare.
	assert.LessOrEqual(t, len(failed), 5, "cases that failed at first")
	for _, first := range failed {
		assert.Contains(t, []string{"configuration", "oauth", "hooks", "broker"}, first.API, "only these APIs read from a cache")
		t.Logf("%s/%s failed at first: %s", first.API, first.Rule, first.Failures)
		assert.Empty(t, lastingFailures(target, first.Case), first.Rule)
	}
	for _, r := range b.replicas {
		assert.Greater(t, r.served.Load(), int64(len(cases)), "requests served by %s", r.addr)
	}
}

// lastingFailures tells a fault from a lost race, which can be lost twice. A case that runs alone changes
// replica at the same steps each time, so state that one replica keeps to itself fails every try.
func lastingFailures(target probe.Target, c conformance.Case) (failures []string) {
	for range 10 {
		if failures = conformance.Run(target, c).Failures; len(failures) == 0 {
			break
		}
	}
	return failures
}

// SQLite carries no signal between servers, so there this shows what happens when each one is lost.
func TestAChangeHoldsOnEveryReplicaWithinASecond(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		var views []*probe.Probe
		for _, server := range []*servertest.Server{s, s.Replica(), s.Replica()} {
			target := s.Target
			target.BaseURL = server.Own("")
			views = append(views, probe.New(t, target))
		}
		// Only a request that begins late counts against a replica, so a slow machine cannot fail this.
		spreads := func(what string, change func(), shows func(*probe.Probe) bool) {
			for _, view := range views {
				require.False(t, shows(view), "%s shows before it happens", what)
			}
			change()
			deadline := time.Now().Add(time.Second)
			for _, view := range views {
				s.Eventually(what, func() bool {
					late, shown := time.Now().After(deadline), shows(view)
					require.True(t, shown || !late, "%s does not show on %s after a second", what, view.BaseURL)
					return shown
				})
			}
		}

		hook := s.AddHook("CUSTOMIZE_TOKEN", "NONE")
		client, person := s.NewWebClient(probe.WithHooks(hook)), s.NewPerson()
		on := func(view *probe.Probe) probe.Client { return view.Client(client.ID, &client.Secret) }
		for _, token := range []string{client.ClientCredentials().Tokens().Access, client.SignIn(person).Access} {
			spreads("a revocation", func() { client.Revoke(token).Is(200) }, func(view *probe.Probe) bool { return !on(view).Active(token) })
		}

		cookie := probe.Header("Cookie", "webauthn="+s.SignedIn(person).Cookie("webauthn"))
		spreads("a logout", func() { s.Send("DELETE", "/authn/session", cookie).Is(200) },
			func(view *probe.Probe) bool { return view.Send("GET", "/authn/session", cookie).Status == 404 })

		moved := s.NewReceiver(mockwebhook.Config{})
		spreads("a hook's new address", func() {
			s.Got(s.Config.UpdateWebHook(s.Ctx, hook.ID, configuration.WebHookChange{BaseURI: new(moved.BaseURI())})).Is(204)
		}, func(view *probe.Probe) bool {
			before := len(moved.Calls())
			on(view).ClientCredentials().Is(200)
			return len(moved.Calls()) > before
		})

		oldKey := s.JWTHeader(client.ClientCredentials().Tokens().Access)["kid"]
		spreads("a new signing key", func() {
			s.Got(s.Config.RotateSigningKey(s.Ctx)).Is(200)
			// No delay is allowed here: a token from one replica may be shown to another at once.
			fresh := client.ClientCredentials().Tokens().Access
			for _, view := range views {
				assert.True(t, on(view).Active(fresh), "a token of the new key on %s", view.BaseURL)
			}
		}, func(view *probe.Probe) bool {
			token := on(view).ClientCredentials().Tokens().Access
			view.Claims(token)
			return s.JWTHeader(token)["kid"] != oldKey
		})

		spreads("a client's new secret", func() {
			s.Got(s.Config.UpdateWebClient(s.Ctx, client.ID, configuration.WebClientChange{ClientSecret: new("changed")})).Is(204)
		}, func(view *probe.Probe) bool { return on(view).ClientCredentials().Status == 401 })
	})
}

func TestASecretThatChangesWhileASenderLooksForWorkIsTheOneSent(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t, db.Postgres)
	subscriber, stored := s.Subscribe("shop", "*"), s.NewSecret("shop", "key", "old")
	subscriber.Change(`{"_status":"PAUSED","_webhook":{"_authorization":{"_id":"` + s.NewAuthorization("API_KEY", "X-Key", stored).ID + `"}}}`).Is(200)
	s.Publish("shop", "order.paid", `{}`)

	// The lock stops the sender after it has read the subscription, and before it has found the event.
	s.Must(s.DB().Tx(s.Ctx, func(tx *db.Tx) error {
		_, err := tx.Exec(s.Ctx, `LOCK TABLE deliveries`)
		s.Must(err)
		subscriber.Change(`{"_status":"ACTIVE"}`).Is(200)
		s.Eventually("the sender to wait", func() bool {
			return s.Count(`pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock' AND query LIKE '%leased_until%'`) > 0
		})
		s.Send("PATCH", storage+"/"+stored.ID, s.Admin(), probe.JSON(`{"_value":"new"}`)).Is(200)
		return nil
	}))
	assert.Equal(t, "new", subscriber.Received(1)[0].Header.Get("X-Key"))
}
