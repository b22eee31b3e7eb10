package account_test

import (
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func TestMain(m *testing.M) { servertest.Main(m) }

func startRecovery(s *servertest.Server, person probe.Person) {
	s.Got(s.Identity.StartRecovery(s.Ctx, identity.IdentityReference{ID: person.ID})).Is(200)
}

func recoverWith(s *servertest.Server, person probe.Person, code string) probe.Reply {
	return s.Got(s.Identity.ConfirmRecovery(s.Ctx, identity.RecoveryRequest{ID: person.ID, VerificationCode: code, Password: person.Password, RedirectTo: "/"}))
}

func TestTheWaitGrowsAndAHundredWrongPasswordsTakeARecovery(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		person, browser := s.NewPerson(), s.NewBrowser()
		wrong := probe.Person{ID: person.ID, Password: "wrong"}
		s.Clock.Freeze()
		for range 9 {
			browser.LogIn(wrong).Is(401)
		}
		s.SignedIn(person) // This starts the count again.

		var waits []int
		for failures := 1; failures <= 100; failures++ {
			browser.LogIn(wrong).Is(401)
			if failures >= 10 {
				wait, err := strconv.Atoi(browser.LogIn(person).Is(429).Header.Get("Retry-After"))
				require.NoError(t, err)
				waits = append(waits, wait)
				s.Clock.Advance(time.Duration(wait) * time.Second)
			}
		}
		assert.Equal(t, []int{5, 10, 20, 40, 80, 160, 320, 640, 900, 900}, waits[:10])

		s.Clock.Advance(365 * 24 * time.Hour)
		browser.LogIn(person).Is(429, "recovered or reset")
		startRecovery(s, person)
		recoverWith(s, person, s.TakeMail(person.Email).Code).Is(200, `"verified":true`)
		browser.LogIn(person).Is(200)
	})
}

func TestGuessesAtOnceGetNoMoreThanTenAnswers(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		person := s.NewPerson()
		s.Clock.Freeze()
		var answered atomic.Int32
		var guessing sync.WaitGroup
		for range 30 {
			guessing.Go(func() {
				if s.NewBrowser().LogIn(probe.Person{ID: person.ID, Password: "wrong"}).Status != 429 {
					answered.Add(1)
				}
			})
		}
		guessing.Wait()
		assert.EqualValues(t, 10, answered.Load())
	})
}

func TestCodesAndChallengesExpire(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		prompt, late := s.NewPerson(), s.NewPerson()
		startRecovery(s, prompt)
		startRecovery(s, late)
		promptCode, lateCode := s.TakeMail(prompt.Email).Code, s.TakeMail(late.Email).Code
		assert.NotRegexp(t, `[^.\w](`+promptCode+`|`+lateCode+`)\b`, s.Dump())
		created := probe.Decode[identity.Challenge](s.Got(s.Identity.CreateChallenge(s.Ctx,
			identity.NewChallenge{Sub: late.ID, Aud: "a", TTL: 60, RedirectTo: "/", CodeType: "SMS", Code: "1"})).Is(200))
		servertest.AssertHidden(t, s.Dump(), created.Code) // The hash of a short code could be searched.

		s.Clock.Advance(9 * time.Minute)
		s.Got(s.Identity.VerifyChallenge(s.Ctx, identity.ChallengeAnswer{OTPChallenge: created.OTPChallenge, Code: "1"})).Is(404)
		recoverWith(s, prompt, promptCode).Is(200, `"verified":true`)
		s.Clock.Advance(time.Minute)
		recoverWith(s, late, lateCode).Is(200, `"verified":false`)
	})
}

func TestAHundredWrongCodesTurnMailedCodesOffUntilASignIn(t *testing.T) {
	s := servertest.One(t)
	person := s.NewPerson()
	for range 10 {
		for range 2 {
			startRecovery(s, person)
			for range 5 {
				recoverWith(s, person, "1234567").Is(200)
			}
		}
		s.Clock.Advance(25 * time.Hour)
	}
	recoverWith(s, person, "1234567").Is(429, "100")
	s.SignedIn(person)
	recoverWith(s, person, "1234567").Is(200)
}

func TestMailOutlastsAnOutageAndARestart(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		mailbox := servertest.StartSMTP(t, map[bool]string{true: "smtp", false: "smtps"}[s.Engine == "sqlite"])
		mailbox.Down.Store(true)
		s.Restart(mailbox.Settings, servertest.Settings{"POSTERN_MAIL_FROM": "Ünï <id@example.com>"})
		person := s.NewPerson()
		startRecovery(s, person)
		s.Eventually("a first try", func() bool { return mailbox.Refusals.Load() > 0 })
		s.Stop()
		queued := s.Dump()

		mailbox.Down.Store(false)
		s.Clock.Advance(time.Minute)
		s.Restart()
		mail := s.ParseMail(mailbox.Next())
		from, err := mail.Header.AddressList("From")
		require.NoError(t, err)
		assert.Equal(t, "Ünï", from[0].Name)
		servertest.AssertHidden(t, queued, mail.Link)
		recoverWith(s, person, mail.Code).Is(200, `"verified":true`)
	})
}

func TestTheLastAdministratorStays(t *testing.T) {
	servertest.Each(t, func(_ *testing.T, s *servertest.Server) {
		remove := func(path string) probe.Reply { return s.Send("DELETE", path, s.Admin()) }
		remove("/user/admin").Is(409, "last member")
		remove("/user/admin/attribute/admins").Is(409, "last member")

		heir := s.NewPerson()
		group := s.NewGroup(heir)
		s.Send("PUT", "/attribute/"+group+"/implies/admins", s.Admin()).Is(200)
		s.SignedIn(heir).Send("DELETE", "/user/admin").Is(204)
		for _, path := range []string{"/attribute/" + group, "/attribute/" + group + "/implies/admins", "/user/" + heir.ID + "/attribute/" + group} {
			remove(path).Is(409, "last member")
		}
		s.Got(s.Identity.StartDeletion(s.Ctx, identity.IdentityReference{ID: heir.ID})).Is(200)
		s.Got(s.Identity.ConfirmDeletion(s.Ctx, identity.DeletionRequest{ID: heir.ID, VerificationCode: s.TakeMail(heir.Email).Code, RedirectTo: "/"})).Is(409, "last member")
	})
}

func TestATeamsOwnPagesGetEveryStep(t *testing.T) {
	s := servertest.One(t, servertest.Settings{
		"POSTERN_VERIFY_URL": "https://ui.example/verify", "POSTERN_LOGOUT_URL": "https://ui.example/logout",
		"POSTERN_RECOVER_URL": "https://ui.example/recover", "POSTERN_DELETE_URL": "https://ui.example/delete",
	})
	person, browser, flow := s.NewPerson(), s.NewBrowser(), s.NewWebClient().NewFlow()
	app := s.EnableTOTP(person)
	step := browser.Open(flow.URL).SignIn(person).Param("otp_challenge")
	back := probe.Decode[identity.ChallengeVerification](s.Got(s.Identity.VerifyChallenge(s.Ctx, identity.ChallengeAnswer{OTPChallenge: step, Code: app.Code(0)})).Is(200))
	tokens := flow.Finish(browser.Open(back.RedirectTo + "&otp_challenge=" + step))

	asked := browser.Open("/oauth/v1/logout?id_token_hint=" + tokens.ID)
	assert.Equal(t, "ui.example", asked.Left.Host)
	s.Got(s.Identity.Logout(s.Ctx, identity.LogoutRequest{Challenge: asked.Param("logout_challenge")})).Is(200)
	browser.Session().Is(404)

	s.Got(s.Identity.StartRecovery(s.Ctx, identity.IdentityReference{ID: person.ID})).Is(200, `"https://ui.example/recover"`)
	s.Got(s.Identity.StartDeletion(s.Ctx, identity.IdentityReference{ID: person.ID})).Is(200, `"https://ui.example/delete"`)
	s.Got(s.Identity.ConfirmDeletion(s.Ctx, identity.DeletionRequest{ID: person.ID, VerificationCode: "1", RedirectTo: "https://ui.example/bye"})).Is(200)
}
