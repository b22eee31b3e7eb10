package account_test

import (
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/bcrypt"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// guess sends wrong guesses, and waits out each pause between them.
func guess(s *servertest.Server, times int, wrong func() probe.Reply) {
	for range times {
		reply := wrong()
		if reply.Status == 429 {
			wait, err := strconv.Atoi(reply.Header.Get("Retry-After"))
			s.Must(err)
			s.Clock.Advance(time.Duration(wait) * time.Second)
			reply = wrong()
		}
		require.NotEqual(s, 429, reply.Status, reply.Body)
	}
}

func withWrongPassword(person probe.Person) probe.Person {
	return probe.Person{ID: person.ID, Password: "wrong"}
}

// lockOut is what a stranger can do to anyone.
func lockOut(s *servertest.Server, person probe.Person, times int) {
	stranger := s.NewBrowser()
	guess(s, times, func() probe.Reply { return stranger.LogIn(withWrongPassword(person)) })
	stranger.LogIn(person).Is(429)
}

// usedBy returns a browser in which people have signed in and out.
func usedBy(s *servertest.Server, people ...probe.Person) *probe.Browser {
	browser := s.NewBrowser()
	for _, person := range people {
		browser.LogIn(person).Is(200)
		browser.Send("DELETE", "/authn/session")
	}
	return browser
}

var longSessions = servertest.Settings{"POSTERN_SESSION_EXPIRATION_MINUTES": "10000", "POSTERN_SESSION_MAX_MINUTES": "10000"}

func TestStrangersCannotLockOutAKnownBrowserOrASignedInOwner(t *testing.T) {
	servertest.Each(t, func(_ *testing.T, s *servertest.Server) {
		admin, other := servertest.AdminPerson(), s.NewPerson()
		shared, othersOnly, session := usedBy(s, admin, other), usedBy(s, other), s.SignedIn(admin).Cookie("webauthn")
		lockOut(s, admin, 100)

		othersOnly.LogIn(admin).Is(429, "recovered or reset")
		shared.Open("/admin").SignIn(admin).Is(200, "Overview")
		s.NewBrowser().LogIn(admin).Is(429) // The owner's sign-in gives strangers no new tries.
		s.Send("PUT", "/authn/password", probe.Header("Cookie", "webauthn="+session),
			probe.Form("old_password", admin.Password, "password", ownersPassword)).Is(200)
	}, longSessions)
}

func TestAKnownBrowserAndASessionHaveLimitsOfTheirOwn(t *testing.T) {
	s := servertest.One(t)
	s.Clock.Freeze()
	person := s.NewPerson()
	first, second, signedIn := usedBy(s, person), usedBy(s, person), s.SignedIn(person)
	for range 10 {
		first.LogIn(withWrongPassword(person)).Is(401)
		signedIn.Send("PUT", "/authn/password", probe.Form("old_password", "wrong")).Is(403)
	}
	first.LogIn(person).Is(429)
	signedIn.Send("PUT", "/authn/password", probe.Form("old_password", person.Password)).Is(429)
	second.LogIn(person).Is(200)
	s.SignedIn(person)
}

func TestBrowsersFromBeforeAResetShareOneCounter(t *testing.T) {
	s := servertest.One(t)
	s.Clock.Freeze()
	person := s.NewPerson()
	first, second, third := usedBy(s, person), usedBy(s, person), usedBy(s, person)
	person.Password = ownersPassword
	setPassword(s, person.ID, person.Password, s.Admin()).Is(200)
	lockOut(s, person, 10)
	first.LogIn(person).Is(200)

	for range 10 {
		second.LogIn(withWrongPassword(person)).Is(401)
	}
	third.LogIn(withWrongPassword(person)).Is(429)
}

func TestATeamsOwnPageAlsoLetsAKnownBrowserIn(t *testing.T) {
	s := servertest.One(t, servertest.Settings{"POSTERN_LOGIN_URL": "https://ui.example/sign-in"})
	s.Clock.Freeze()
	person, client := s.NewPerson(), s.NewWebClient()
	relay := func(browser *probe.Browser) probe.Reply {
		challenge := browser.Open(client.NewFlow().URL).Param("login_challenge")
		return s.Got(s.Identity.Authenticate(s.Ctx, identity.AuthenticateRequest{Challenge: challenge, ID: &person.ID, Password: &person.Password}))
	}
	known := usedBy(s, person)
	lockOut(s, person, 10)
	relay(s.NewBrowser()).Is(429)
	relay(known).Is(200, `"authenticated":true`)
}

func TestTheBrowserThatRecoversGetsInWhileStrangersGoOn(t *testing.T) {
	s := servertest.One(t)
	s.Clock.Freeze()
	person, browser := s.NewPerson(), s.NewBrowser()
	browser.Open("/recover").Submit("username", person.ID)
	browser.Open(s.TakeMail(person.Email).Link).Submit("password", ownersPassword).Is(200, "password is set")
	person.Password = ownersPassword
	lockOut(s, person, 10)
	browser.LogIn(person).Is(200)
}

func TestOnlyARightCodeOrAnAdministratorClearsWrongSecondFactors(t *testing.T) {
	servertest.Each(t, func(_ *testing.T, s *servertest.Server) {
		s.Clock.Freeze()
		person := s.NewPerson()
		app := s.EnableTOTP(person)
		try := func(code string) probe.Reply { return s.NewBrowser().LogIn(person, "otp", code) }
		useUp := func() {
			for range 10 {
				try("wrong").Is(401)
			}
			try(app.Code(0)).Is(429)
		}

		useUp()
		startRecovery(s, person)
		recoverWith(s, person, s.TakeMail(person.Email).Code).Is(200, `"verified":true`)
		try(app.Code(0)).Is(429)
		setPassword(s, person.ID, person.Password, s.NewAPIClient("authenticate:identity").Basic()).Is(200)
		try(app.Code(0)).Is(429)
		s.Clock.Advance(60 * 24 * time.Hour)
		try("wrong").Is(401)
		try(app.Code(0)).Is(429)

		s.Clock.Advance(time.Minute)
		try(app.Code(0)).Is(200)
		useUp()
		setPassword(s, person.ID, person.Password, s.Admin()).Is(200)
		try(app.Code(1)).Is(200)
	})
}

func TestOneAddressGetsOnlySoManyGuessesAcrossAllIDs(t *testing.T) {
	servertest.Each(t, func(_ *testing.T, s *servertest.Server) {
		person, withTOTP, intruder := s.NewPerson(), s.NewPerson(), s.NewPerson()
		s.EnableTOTP(withTOTP)
		known, intruders := usedBy(s, person), usedBy(s, intruder)
		s.NewBrowser().LogIn(withTOTP, "otp", "wrong").Is(401)
		mailed := s.NewBrowser().Open("/recover").Submit("username", person.ID)
		mailed.Submit("code", "1234567", "password", ownersPassword).Is(400)
		for range 3 {
			intruders.LogIn(probe.Person{ID: probe.Unique("id"), Password: "Winter2026"}).Is(401)
		}

		intruders.LogIn(person).Is(429, "5 wrong guesses an hour")
		mailed.Submit("code", s.TakeMail(person.Email).Code, "password", ownersPassword).Is(429)
		known.LogIn(person).Is(200)
		s.Send("POST", "/authn/session", servertest.From("192.0.2.1"), probe.Form("username", person.ID, "password", person.Password)).Is(200)
		challenge := s.NewBrowser().Open(s.NewWebClient().NewFlow().URL).Param("login_challenge")
		s.Got(s.Identity.Authenticate(s.Ctx, identity.AuthenticateRequest{Challenge: challenge, ID: &person.ID, Password: &person.Password})).Is(200)

		s.Clock.Advance(time.Hour)
		s.SignedIn(person)
		s.Restart(servertest.Settings{"POSTERN_GUESSES_PER_ADDRESS": "0"})
		for range 7 {
			s.NewBrowser().LogIn(probe.Person{ID: probe.Unique("id"), Password: "Winter2026"}).Is(401)
		}
	}, servertest.Settings{"POSTERN_GUESSES_PER_ADDRESS": "5", "TRUST_PROXY": "127.0.0.1"})
}

func TestAnUnknownIDCostsAsMuchHashingAsAWrongPassword(t *testing.T) {
	t.Parallel()
	c := servertest.OpenInstallation(t, servertest.Installation(t, db.SQLite))
	_, err := c.EnsureAdmin(t.Context())
	require.NoError(t, err)
	var costs []int
	c.Accounts.Hasher.OnCompare = func(hash string) {
		cost, err := bcrypt.Cost([]byte(hash))
		require.NoError(t, err)
		costs = append(costs, cost)
	}
	for _, id := range []string{"admin", "nobody"} {
		_, err := c.Accounts.CheckPassword(t.Context(), id, "wrong")
		require.NoError(t, err)
	}
	assert.Equal(t, []int{bcrypt.MinCost, bcrypt.MinCost}, costs)
}
