package resilience

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// pageRequests are good requests to the pages, which are in no spec.
var pageRequests = []request{
	{"GET /login", "login_challenge=<login>&referrer=/"},
	{"GET /verify", "otp_challenge=<challenge>"},
	{"GET /consent", "consent_challenge=c"},
	{"GET /logout", "logout_challenge=<owner.logout>"},
	{"GET /recover/code", "id=<owner>"},
	{"GET /oidc/callback", "state=s&code=c&error=e"},
	{"POST /login", "username=<stranger>&password=" + password + "&referrer=/&login_challenge="},
	{"POST /login/upstream", "provider=oidc&referrer=/&login_challenge="},
	{"POST /verify", "otp_challenge=<challenge>&code=123456"},
	{"POST /consent", "consent_challenge=c&decision=allow"},
	{"POST /recover", "username=<new>"},
	{"POST /recover/code", "username=<stranger>&code=123456&password=" + password},
	{"POST /delete", "username=<stranger>&code=123456"},
	{"POST /register", "email=new@example.com"},
	{"POST /register/code", "email=new@example.com&code=123456&username=<new>&name=n&password=" + password},
	{"POST /account/name", "name=n"},
	{"POST /account/email", "email=new@example.com&current_password=" + password},
	{"POST /account/email/code", "code=123456"},
	{"POST /account/password", "password=" + password + "&current_password=" + password},
	{"POST /account/totp", "secret=JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP&code=123456&current_password=" + password},
	{"POST /account/totp/change", "change=off&current_password=" + password},
	{"POST /account/devices", "session=s"},
}

func TestGeneratedInputOnPagesNeverGivesA500AndBothDatabasesAnswerAlike(t *testing.T) {
	t.Parallel()
	registration := servertest.Settings{"POSTERN_REGISTRATION": "true"}
	worlds := []*world{newWorld(t, db.SQLite, registration), newWorld(t, db.Postgres, registration)}
	visitors := make([]struct{ token, cookie string }, len(worlds))
	for i, w := range worlds {
		browser := w.NewBrowser()
		visitors[i].token = browser.Open("/login").Form("username", "").Values.Get("csrf_token")
		visitors[i].cookie = "postern_browser=" + browser.Cookie("postern_browser")
	}

	statuses := map[int]int{}
	for number, good := range pageRequests {
		forms := rapid.Custom(func(t *rapid.T) string {
			name, _, _ := strings.Cut(rapid.SampledFrom(strings.Split(good.body, "&")).Draw(t, "field"), "=")
			return withParameter(good.body, name, drawText(t))
		})
		for draw := range effort(6, 200) {
			form := forms.Example(number<<16 + draw)
			var replies []probe.Reply
			for i, w := range worlds {
				v := variant{request: request{good.line, form + "&csrf_token=" + visitors[i].token}}
				if strings.HasPrefix(good.line, "GET") {
					v.request = request{line: good.line + "?" + form}
				}
				replies = append(replies, w.sendVariant(v, caller{header: "Cookie: " + visitors[i].cookie + "; webauthn=<owner.cookie>"}))
				if replies[i].Status == 303 {
					w.spend("<owner> <new>")
				}
			}
			statuses[replies[0].Status]++
			assert.Less(t, replies[0].Status, 500, "%s with %.600q", good.line, form)
			assert.Equal(t, replies[0].Status, replies[1].Status, "%s with %.600q", good.line, form)
		}
	}
	t.Logf("requests by status: %v", statuses)
	require.Positive(t, statuses[303], "forms must get past their guard")
}
