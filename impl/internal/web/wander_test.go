package web_test

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"math/rand/v2"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// errand is why someone has come, and what is in their way.
type errand struct {
	name string
	// demand is for the authorization request.
	demand []string
	// way is the link or provider that they take from the sign-in page, until it has helped.
	way string

	totp, consent, stepUp, proxy, program, leaving bool
}

var errands = []errand{
	{name: "password"},
	{name: "code and consent", totp: true, consent: true},
	{name: "prompt=login", demand: []string{"prompt", "login consent"}, totp: true, consent: true},
	{name: "max_age", demand: []string{"max_age", "60"}},
	{name: "step-up", stepUp: true, totp: true},
	{name: "recovery", way: "Forgot your password?", totp: true},
	{name: "registration", way: "Create an account", consent: true},
	{name: "provider", way: "oidc", consent: true},
	{name: "proxy", proxy: true, totp: true},
	{name: "program", program: true, totp: true},
	{name: "logout", leaving: true},
}

// wanderer is a person on an errand, who is sometimes impatient and sometimes away.
type wanderer struct {
	tab
	errand
	person probe.Person
	app    probe.Authenticator
	// mail is the latest mailed code.
	mail string
}

func TestWhoeverRepeatsGoesBackOrReloadsStillArrives(t *testing.T) {
	seeds := 6
	if os.Getenv("POSTERN_SOAK") != "" {
		seeds = 200
	}
	for _, e := range errands {
		t.Run(e.name, func(t *testing.T) {
			s := servertest.One(t, servertest.Settings{"POSTERN_REGISTRATION": "true", "POSTERN_REDIRECT_ALLOW": "https://app.example"})
			if e.way == "oidc" {
				s.Restart(servertest.StartOIDCProvider(t).Settings(), servertest.Settings{"POSTERN_UPSTREAM_ALLOW": "example.com"})
			}
			for seed := range uint64(seeds) {
				t.Logf("seed %d", seed)
				setOut(s, e).wander(rand.New(rand.NewPCG(seed, uint64(len(e.name)))))
			}
		})
	}
}

func setOut(s *servertest.Server, e errand) *wanderer {
	w := &wanderer{tab: tab{Server: s, browser: s.NewBrowser()}, errand: e, person: s.ForBroker().NewPerson()}
	if e.stepUp || e.leaving {
		w.browser.LogIn(w.person).Is(200)
	}
	if e.totp {
		w.app = s.EnableTOTP(w.person)
	}
	if e.way == "Create an account" {
		w.person.ID = probe.Unique("new")
		w.person.Email = w.person.ID + "@example.com"
	}
	client := s.NewWebClient(func(c *probe.WebClient) {
		c.ConsentDisabled = new(!e.consent)
		c.OpenIDConnect = &configuration.OpenIDConnect{PostLogoutRedirectURL: new("https://app.example/bye")}
	})
	flow := client.NewFlow(e.demand...)
	start := flow.URL
	switch {
	case e.proxy:
		start = s.URL("/login?referrer=https://app.example/wiki")
	case e.program:
		start = s.NewLoginRequest(w.person.ID).LoginURL
	case e.leaving:
		start = s.URL("/oauth/v1/logout?client_id=" + client.ID)
	}
	w.onLeave = func(address *url.URL) { w.checkArrival(flow, address) }
	w.navigate(request{address: start}, 0)
	return w
}

// checkArrival is the application. Each code that it is sent must be good, and meet what it asked for.
func (w *wanderer) checkArrival(flow probe.Flow, address *url.URL) {
	if address.Path != "/callback" {
		return
	}
	require.Equal(w, flow.State, address.Query().Get("state"))
	claims := w.Claims(flow.Exchange(address.Query().Get("code")).Tokens().ID)
	if w.way != "oidc" {
		require.Equal(w, w.person.ID, claims["sub"])
	}
	if w.totp {
		require.Equal(w, []any{"pwd", "otp"}, claims["amr"])
	}
	if w.name == "max_age" {
		authTime, err := strconv.ParseInt(fmt.Sprint(claims["auth_time"]), 10, 64)
		w.Must(err)
		require.WithinDuration(w, w.Now(), time.Unix(authTime, 0), 62*time.Second)
	}
}

func (w *wanderer) wander(random *rand.Rand) {
	for range 14 {
		switch action := random.IntN(10); {
		case action < 5 && !w.isThere():
			w.goOn(random.IntN(4))
		case action == 5 && !w.isThere():
			w.slip()
		case action == 6:
			w.goBack(0)
		case action == 7:
			w.stayAway([]time.Duration{11 * time.Second, 6 * time.Minute, 61 * time.Minute}[random.IntN(3)])
		case action == 8 && random.IntN(3) == 0:
			w.closeBrowser()
		default:
			w.goBack(1 + random.IntN(2))
		}
	}
	for step := 0; !w.isThere(); step++ {
		require.Less(w, step, 15, "no way from %s: %s", w.page.Request.URL, w.page.Body)
		w.goOn(0)
	}
}

func (w *wanderer) stayAway(d time.Duration) {
	if w.way != "oidc" { // The provider's clock does not move.
		w.Clock.Advance(d)
	}
}

// isThere is true in the application, and wherever else there is nothing left to do.
func (w *wanderer) isThere() bool {
	switch {
	case w.page.Left != nil:
		return true
	case w.program: // A request that is over is for the program to make again.
		return strings.Contains(w.page.Body, "your program.")
	}
	return false
}

// goOn does what the page asks. Unless dropAt is 0 it clicks twice, the second time while that reply is on its way.
func (w *wanderer) goOn(dropAt int) {
	if w.page.Status == http.StatusTooManyRequests {
		w.stayAway(time.Hour)
	}
	next := w.nextStep()
	if next.form == nil {
		dropAt = 0
	}
	if w.navigate(*next, dropAt) {
		w.navigate(*next, 0)
	}
	if w.page.Left != nil {
		return
	}
	if strings.HasSuffix(w.page.Request.URL.Path, "/done") && !w.program {
		w.way, w.person.Password = "", goodPassword
	}
	// A right answer is never refused. A mailed code may have aged.
	if next.form != nil && !next.form.Has("password") || next.form.Has("login_challenge") {
		require.NotRegexp(w, "is wrong|unknown, used", w.page.Body, "after %s", next.address)
	}
}

// slip gives a wrong password or code, if the page takes one.
func (w *wanderer) slip() {
	for _, wrong := range [][]string{{"login_challenge", "", "username", w.person.ID, "password", "wrong"}, {"otp_challenge", "", "code", "wrong"}} {
		if w.page.Form(wrong...) != nil {
			w.navigate(*w.fill(wrong[2:]...), 0)
			return
		}
	}
}

func (w *wanderer) nextStep() *request {
	page := w.page
	switch {
	case page.Form("login_challenge", "") != nil && w.way == "oidc":
		return w.fill("provider", "oidc")
	case page.Form("login_challenge", "") != nil && w.way != "":
		return w.link(w.way)
	case page.Form("login_challenge", "") != nil:
		return w.fill(credentials(w.person)...)
	case page.Form("otp_challenge", "") != nil:
		if w.Count("challenges WHERE attempts >= 5 AND id = $1", page.Param("otp_challenge")) > 0 { // The page has said so.
			return w.link("Start again")
		}
		w.Clock.Advance(30 * time.Second) // For a code that has not been used.
		return w.fill("code", w.app.Code(0))
	case page.Form("decision", "allow") != nil:
		return w.fill("decision", "allow")
	case page.Form("logout_challenge", "") != nil:
		return w.fill()
	case w.link("Back to sign-in") != nil:
		return w.mailedStep()
	}
	require.NotEmpty(w, page.Links(), "nothing to do at %s: %s", page.Request.URL, page.Body)
	return &request{address: page.Links()[0].Address}
}

// mailedStep is nextStep on the pages of recovery and registration.
func (w *wanderer) mailedStep() *request {
	switch {
	case w.way == "":
		return w.link("Back to sign-in")
	case w.page.Form("code", "") == nil:
		return cmp.Or(w.fill("username", w.person.ID), w.fill("email", w.person.Email))
	case w.page.Status != http.StatusOK:
		return w.link("Send another code")
	}
	return w.fill("code", w.latestCode(), "username", w.person.ID, "password", goodPassword)
}

// latestCode waits until every mail has been written.
func (w *wanderer) latestCode() string {
	w.Eventually("the mails", func() bool { return w.Count("river_job WHERE kind = 'send_mail' AND finalized_at IS NULL") == 0 })
	files, _ := filepath.Glob(filepath.Join(w.MailDir, "*.eml"))
	for _, file := range files {
		raw, err := os.ReadFile(file)
		w.Must(errors.Join(err, os.Remove(file)))
		w.mail = w.ParseMail(raw).Code
	}
	return w.mail
}
