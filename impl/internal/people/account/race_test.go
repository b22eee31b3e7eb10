package account_test

import (
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// intruder uses what it holds, and keeps all that this gets it.
type intruder struct {
	*holdings
	csrf     string
	browsers []*probe.Browser
	// gained are tokens, and unused codes with their flows.
	gained []string
	codes  map[string]probe.Flow
}

func newIntruder(h *holdings) *intruder {
	return &intruder{
		holdings: h,
		csrf:     h.browser.Open("/account").Form().Values.Get("csrf_token"),
		browsers: []*probe.Browser{h.browser},
		gained:   []string{h.tokens.Access, h.tokens.Refresh},
		codes:    map[string]probe.Flow{h.code: h.flow},
	}
}

func (i *intruder) post(path string, pairs ...string) probe.Reply {
	return i.browser.Send("POST", path, probe.Form(append(pairs, "csrf_token", i.csrf, "current_password", i.person.Password)...))
}

func (i *intruder) put(path, fields string) probe.Reply {
	return i.s.Send("PUT", path, probe.Bearer(i.tokens.Access), probe.JSON(`{"id":"`+i.person.ID+`",`+fields+`}`))
}

func (i *intruder) keep(reply probe.Reply) probe.Reply {
	if reply.Status == 200 {
		i.tokens = reply.Tokens()
		i.gained = append(i.gained, i.tokens.Access, i.tokens.Refresh)
	}
	return reply
}

func (i *intruder) authorize() (probe.Flow, probe.Page) {
	flow := i.client.NewFlow()
	page := i.browser.Open(flow.URL)
	if code := page.Param("code"); code != "" {
		i.codes[code] = flow
	}
	return flow, page
}

// uses are the ways to use access. Those that set a password set the same one, which still changes its hash.
func uses() map[string]func(*intruder) probe.Reply {
	return map[string]func(*intruder) probe.Reply{
		"a cookie sets the password": func(i *intruder) probe.Reply {
			return i.browser.Send("PUT", "/authn/password", probe.Form("old_password", i.person.Password, "password", i.person.Password))
		},
		"a cookie enters an address": func(i *intruder) probe.Reply {
			return i.post("/account/email", "email", probe.Unique("intruder")+"@example.com")
		},
		"a cookie changes the name": func(i *intruder) probe.Reply { return i.post("/account/name", "name", probe.Unique("name")) },
		"a cookie gets a code": func(i *intruder) probe.Reply {
			_, page := i.authorize()
			return page.Reply
		},
		"a code gets tokens": func(i *intruder) probe.Reply {
			flow, page := i.authorize()
			delete(i.codes, page.Param("code"))
			return i.keep(flow.Exchange(page.Param("code")))
		},
		"a refresh token gets more": func(i *intruder) probe.Reply { return i.keep(i.client.Refresh(i.tokens.Refresh)) },
		"a token sets the password": func(i *intruder) probe.Reply {
			return i.put("/identities/password", `"password":"`+i.person.Password+`"`)
		},
		"a token turns TOTP on and off": func(i *intruder) probe.Reply {
			i.put("/identities/totp", `"totp_required":true,"totp_secret":"MFRGGZDFMZTWQ2LKNNWG23TPOBYXE43U"`)
			return i.put("/identities/totp", `"totp_required":false`)
		},
		"a mailed code sets the password": func(i *intruder) probe.Reply { return recoverWith(i.s, i.person, i.mail.Code) },
		"the password signs in": func(i *intruder) probe.Reply {
			i.browsers = append(i.browsers, i.s.NewBrowser())
			return i.browsers[len(i.browsers)-1].LogIn(i.person)
		},
	}
}

func (i *intruder) assertLeftWithNothing(t *testing.T) {
	t.Helper()
	for _, browser := range i.browsers {
		assert.Equal(t, 404, browser.Session().Status, "a cookie")
	}
	for _, token := range i.gained {
		assert.False(t, i.client.Active(token), "a token")
	}
	for code, flow := range i.codes {
		flow.Exchange(code).Is(400, "invalid_grant")
	}
}

func storedState(s *servertest.Server, person probe.Person) (state []string) {
	s.Must(s.DB().Select(s.Ctx, &state,
		`SELECT password_hash || name || email || pending_email || CAST(epoch AS TEXT) FROM identities WHERE id = $1`, person.ID))
	return state
}

// race starts end after the intruder's turn number lead has begun. It reports false if the intruder got in its way.
func race(t *testing.T, in *intruder, use func(*intruder) probe.Reply, lead int, end func() bool) bool {
	t.Helper()
	begun, stop := make(chan struct{}), make(chan struct{})
	var using sync.WaitGroup
	using.Go(func() {
		begin := sync.OnceFunc(func() { close(begun) })
		defer begin()
		for turn := range 12 {
			if turn == lead {
				begin()
			}
			assert.Less(t, use(in).Status, 500)
			select {
			case <-stop:
				return
			default:
			}
		}
	})
	<-begun
	ended := end()
	state := storedState(in.s, in.person)
	close(stop)
	using.Wait()
	if ended {
		assert.Equal(t, state, storedState(in.s, in.person), "the identity was changed after the end")
		in.assertLeftWithNothing(t)
	}
	return ended
}

func TestNoUseOfAccessOutlastsAnyWayOfEndingIt(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		random, client := rand.New(rand.NewPCG(12, 0)), newClient(s)
		all := endings()
		all["the deletion"] = func(s *servertest.Server, person probe.Person) bool {
			s.Send("DELETE", "/authn/user/"+person.ID, s.Admin()).Is(204)
			return true
		}
		all["a logout"] = nil // It takes the intruder's own session.
		var raced, ended int
		for _, ending := range slices.Sorted(maps.Keys(all)) {
			for _, using := range slices.Sorted(maps.Keys(uses())) {
				in := newIntruder(gather(s, s.NewPerson(), client))
				end := func() bool { return all[ending](s, in.person) }
				if all[ending] == nil {
					if using == "the password signs in" || using == "a mailed code sets the password" {
						continue // A logout does not end these.
					}
					hint := in.tokens.ID
					end = func() bool { return s.Send("GET", "/oauth/v1/logout?id_token_hint="+hint).Is(302).Status == 302 }
				}
				if raced++; race(t, in, uses()[using], random.IntN(3), end) {
					ended++
				}
				require.False(t, t.Failed(), "%s, raced by: %s", ending, using)
			}
		}
		assert.Greater(t, ended, raced*3/4, "races that the ending went through")
	})
}

func holdRow(s *servertest.Server, query string, args ...any) func(*db.Tx) error {
	return func(tx *db.Tx) error {
		return tx.Select(s.Ctx, new([]int), `SELECT 1 FROM `+query+` FOR UPDATE`, args...)
	}
}

// stallReset has a request arrive when a reset has deleted the sessions, and has yet to commit.
func stallReset(h *holdings, request func()) {
	h.s.Stall(holdRow(h.s, `grants WHERE identity_key = (SELECT key FROM identities WHERE id = $1)`, h.person.ID),
		func() { setPassword(h.s, h.person.ID, ownersPassword, h.s.Admin()).Is(200) }, request)
}

func TestWhatWaitsForAResetIsRefusedAfterIt(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t, db.Postgres)
	client := s.NewWebClient(probe.WithScopes("authenticate:identity", "update:identity"))
	for name, use := range uses() {
		in := newIntruder(gather(s, s.NewPerson(), client))
		stallReset(in.holdings, func() { assert.Less(t, use(in).Status, 500, name) })
		in.assertLeftWithNothing(t)
		s.SignedIn(probe.Person{ID: in.person.ID, Password: ownersPassword}).Open("/account").Is(200, in.person.Name).Lacks("intruder")
		require.False(t, t.Failed(), name)
	}

	in := newIntruder(gather(s, s.NewPerson(), client))
	setUp := in.browser.Open("/account/totp")
	code := s.Authenticator(setUp.Form().Values.Get("secret")).Code(0)
	stallReset(in.holdings, func() {
		setUp.Submit("code", code, "current_password", in.person.Password).Is(401, "session has ended")
	})

	in = newIntruder(gather(s, s.NewPerson(), client))
	consent := in.browser.Open(s.NewWebClient(probe.WithConsent).NewFlow().URL)
	stallReset(in.holdings, func() { consent.Submit("decision", "allow").Is(401, "session has ended") })
}

func TestAnAdministratorWhoIsBeingRemovedCannotAddThemselvesBack(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t, db.Postgres)
	person := s.NewAdministrator()
	browser, membership := s.SignedIn(person), "/authn/user/"+person.ID+"/attribute/admins"
	s.Stall(holdRow(s, `memberships`),
		func() { s.Send("DELETE", membership, s.Admin()).Is(204) },
		func() { browser.Send("PUT", membership).Is(403, "no longer") })
	assert.Equal(t, []string{person.ID}, browser.Attributes())
}

func TestALogoutOfAnExpiredSessionWaitsForWhatItsTokenIsChanging(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t, db.Postgres)
	in := newIntruder(gather(s, s.NewPerson(), newClient(s)))
	s.Clock.Advance(40 * time.Minute)
	s.Must(s.DB().Sweep(s.Ctx, s.Clock.Now()))
	var atLogout []string
	s.Stall(holdRow(s, `identities`), func() { in.put("/identities", `"name":"Someone Else"`).Is(200) }, func() {
		s.Send("GET", "/oauth/v1/logout?id_token_hint="+in.tokens.ID).Is(302)
		atLogout = storedState(s, in.person)
	})
	assert.Equal(t, atLogout, storedState(s, in.person))
}
