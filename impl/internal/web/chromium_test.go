package web_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chromedp/chromedp"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// slowLink stands between Chromium and both Postern and its applications. It can keep one reply
// on its way until the browser gives up on it, which a second click makes it do.
type slowLink struct {
	*servertest.Server
	hold atomic.Pointer[string]
	held chan struct{}
}

func startSlowLink(t *testing.T) *slowLink {
	t.Helper()
	servertest.NeedsEverything(t)
	link, mux := &slowLink{held: make(chan struct{})}, http.NewServeMux()
	front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if wanted := link.hold.Load(); wanted == nil || *wanted != r.Method+" "+r.URL.Path {
			mux.ServeHTTP(w, r)
			return
		}
		link.hold.Store(nil)
		mux.ServeHTTP(httptest.NewRecorder(), r)
		link.held <- struct{}{}
		<-r.Context().Done()
	}))
	t.Cleanup(front.Close)
	link.Server = servertest.One(t, servertest.Settings{"SVC_BASE_URI": front.URL})
	mux.Handle("/", httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: link.Addr}))
	mux.HandleFunc("/app", func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, "<!doctype html><p id=app>The application")
	})
	mux.HandleFunc("/a", func(w http.ResponseWriter, r *http.Request) { // It is behind forward authentication.
		verdict := link.Send("GET", "/authn/verify", probe.Header("Cookie", r.Header.Get("Cookie")), probe.Header("X-Original-URL", front.URL+r.RequestURI))
		if verdict.Status != http.StatusOK {
			http.Redirect(w, r, verdict.Header.Get("Location"), http.StatusFound)
			return
		}
		fmt.Fprint(w, "The wiki")
	})
	return link
}

// doubleClick clicks a button, and again while the reply to a request is on its way. It waits for what follows.
func (l *slowLink) doubleClick(browser *servertest.Chromium, text, request, follows string) {
	l.Helper()
	at := servertest.Get(browser, chromedp.Evaluate[[2]float64](`(() => {
		const box = [...document.querySelectorAll('button')].find(b => b.innerText === '`+text+`').getBoundingClientRect()
		return [box.x + box.width / 2, box.y + box.height / 2]
	})()`))
	browser.Mark()
	l.hold.Store(&request)
	browser.Do(chromedp.MouseClickXY(at[0], at[1]))
	<-l.held
	// Follow could take the first click's navigation, which this one aborts, for its own.
	browser.Do(chromedp.MouseClickXY(at[0], at[1], chromedp.ClickCount(2)))
	l.Eventually("the page after "+text, browser.HasLeft)
	require.Contains(l, browser.Text(), follows, "after %s twice", text)
}

func TestChromiumDoubleClicksItsWayToTheApplication(t *testing.T) {
	s := startSlowLink(t)
	browser := servertest.OpenChromium(t)
	browser.Do(chromedp.EmulateViewport(1200, 900))
	callback := func(c *probe.WebClient) { c.RedirectURL = new(s.URL("/app")) }
	begin := func(client probe.Client, person probe.Person) probe.Flow {
		flow := client.NewFlow("redirect_uri", s.URL("/app"), "prompt", "login")
		browser.Open(flow.URL)
		browser.Fill("username", person.ID, "password", person.Password)
		return flow
	}
	arrive := func(flow probe.Flow, person probe.Person) {
		arrived, err := url.Parse(browser.Location())
		require.NoError(t, err)
		tokens := flow.Exchange(arrived.Query().Get("code"), "redirect_uri", s.URL("/app")).Tokens()
		assert.Equal(t, person.ID, s.Claims(tokens.ID)["sub"])
		browser.Open(s.URL("/account"))
		assert.Contains(t, browser.Text(), "Signed in as "+person.ID)
	}

	person := s.NewPerson()
	app := s.EnableTOTP(person)
	flow := begin(s.NewWebClient(callback, probe.WithConsent), person)
	s.doubleClick(browser, "Sign in", "POST /login", "Enter your code")
	browser.Fill("code", app.Code(0))
	s.doubleClick(browser, "Continue", "POST /verify", "This application asks to")
	s.doubleClick(browser, "Allow", "POST /consent", "The application")
	arrive(flow, person)

	for _, request := range []string{"POST /login", "GET /app"} {
		person := s.NewPerson()
		flow := begin(s.NewWebClient(callback), person)
		s.doubleClick(browser, "Sign in", request, "The application")
		arrive(flow, person)
	}
}

func TestChromiumComesBackWithTheFragmentAndCanGoBack(t *testing.T) {
	s := startSlowLink(t)
	browser, person := servertest.OpenChromium(t), s.NewPerson()
	app := s.EnableTOTP(person)
	browser.Open(s.URL("/a?x=1#part"))
	browser.Fill("username", person.ID, "password", "wrong")
	browser.Press("Sign in")
	browser.Fill("password", person.Password)
	browser.Press("Sign in")
	browser.Fill("code", app.Code(0))
	browser.Press("Continue")
	assert.Equal(t, s.URL("/a?x=1#part"), browser.Location())

	browser.Follow(chromedp.Evaluate[chromedp.Void](`history.back()`))
	assert.Equal(t, "The wiki", browser.Text())

	other := s.NewPerson()
	browser.Open(s.URL("/oauth/v1/logout?post_logout_redirect_uri=https://app.example/"))
	browser.Press("Sign out")
	browser.Look("signed-out-and-staying", "post_logout_redirect_uri")
	browser.Open(s.URL("/login"))
	browser.Fill("username", other.ID, "password", other.Password)
	browser.Press("Sign in")
	s.EnableTOTP(other)
	browser.Open(s.NewWebClient().NewFlow().URL)
	browser.Look("step-up", other.ID, "Use another account")
	browser.Open(s.URL("/login/no-return"))
	browser.Look("not-allowed", "POSTERN_REDIRECT_ALLOW")
	browser.Open(s.URL("/oidc/callback"))
	browser.Look("start-again", "Start again")
}
