package resilience

import (
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/servertest"
	"github.com/postern-id/postern/mockwebhook"
)

const (
	password = "a-password-of-the-world"
	secret   = "a-secret-of-the-world"
)

// world is a server with every API switched on, and the things that requests name.
//
// A request names a thing as <thing>. It is made on first use, and made anew
// after a write that may have spent it. <owner.x> goes whenever <owner> does.
type world struct {
	*servertest.Server
	receiver *mockwebhook.Receiver
	program  *http.Client
	// providerKey signs the tokens of another issuer.
	providerKey probe.Key
	things      map[string]string
	// made counts names, so that two worlds that get the same requests have the same ones.
	made int
}

func newWorld(t *testing.T, engine db.Engine, settings ...servertest.Settings) *world {
	t.Helper()
	validation, providerKey := tokenValidation(t)
	s := servertest.Start(t, engine, append([]servertest.Settings{servertest.BrokerAdmin(t), validation}, settings...)...).ForBroker()
	return &world{Server: s, receiver: s.NewReceiver(mockwebhook.Config{}), program: s.Program(), providerKey: providerKey, things: map[string]string{}}
}

// tokenValidation switches /oauth/validate on, for tokens that the key signs.
func tokenValidation(t *testing.T) (servertest.Settings, probe.Key) {
	key := (&probe.Probe{T: t}).NewKey()
	return servertest.Settings{
		"OAUTH_SIGNING_KEY_FILE": servertest.File(t, []byte(key.PEM())),
		"OAUTH_ALGORITHM":        "ES256", "OAUTH_ISSUER": "urn:provider", "OAUTH_AUDIENCE": "urn:postern",
	}, key
}

var placeholder = regexp.MustCompile(`<([a-z][\w.]*)>`)

// fill puts things in place of their names.
func (w *world) fill(text string) string {
	return placeholder.ReplaceAllStringFunc(text, func(name string) string { return w.thing(strings.Trim(name, "<>")) })
}

func (w *world) thing(name string) string {
	if _, made := w.things[name]; !made {
		w.things[name] = w.make(name)
	}
	return w.things[name]
}

// spend forgets the things that a text names.
func (w *world) spend(text string) {
	for _, match := range placeholder.FindAllStringSubmatch(text, -1) {
		family, _, _ := strings.Cut(match[1], ".")
		maps.DeleteFunc(w.things, func(name, _ string) bool { return name == family || strings.HasPrefix(name, family+".") })
	}
}

func (w *world) newName() string {
	w.made++
	return fmt.Sprint("thing-", w.made)
}

// create sends a request, in which @ is a new name and @@ an @, and returns that name.
func (w *world) create(method, path, body string) string {
	w.Helper()
	named := strings.NewReplacer("@@", "@", "@", w.newName())
	reply := w.Send(method, w.fill(named.Replace(path)), w.Admin(), probe.JSON(w.fill(named.Replace(body))))
	require.Less(w, reply.Status, 300, "%s %s: %s", method, path, reply.Body)
	return named.Replace("@")
}

func (w *world) make(name string) string {
	w.Helper()
	if family, part, ok := strings.Cut(name, "."); ok && family != "subscription" {
		return w.makeOfPerson(probe.Person{ID: w.thing(family), Password: password}, family, part)
	}
	switch name {
	case "new":
		return w.newName()
	case "receiver":
		return w.receiver.BaseURI()
	case "owner", "stranger":
		return w.create("POST", "/identities", `{"id":"@","password":"`+password+`","email":"someone@@example.com"}`)
	case "administrator":
		id := w.make("owner")
		w.create("PUT", "/authn/user/"+id+"/attribute/admins", "")
		return id
	case "group":
		return w.create("PUT", "/authn/attribute/@", "")
	case "scope":
		return w.create("POST", config+"/scopes", `{"scope_id":"@"}`)
	case "hook":
		return w.create("POST", config+"/web-hooks", newHook("@"))
	case "webClient":
		return w.create("POST", config+"/web-clients", newWebClient("@"))
	case "apiClient":
		return w.create("POST", config+"/api-clients", newAPIClient("@"))
	case "secret":
		return w.NewSecret("shop", w.newName(), secret).ID
	case "secretName":
		return w.NewSecret("shop", w.newName(), secret).Name
	case "authorization":
		return w.idOf(w.Send("POST", events+"/authorization", w.Admin(), probe.JSON(w.fill(newAuthorization(w.newName())))))
	case "subscription":
		return w.idOf(w.Send("POST", events+"/subscription", w.Admin(), probe.JSON(w.fill(newSubscription(w.newName())))))
	case "subscription.event":
		return w.idOf(w.Send("POST", w.fill(events+"/subscription/<subscription>/test"), w.Admin()))
	case "challenge":
		body := w.fill(strings.ReplaceAll(newChallenge, "<owner>", w.make("owner")))
		return probe.Decode[struct {
			ID string `json:"otp_challenge"`
		}](w.Send("POST", "/challenges", w.Admin(), probe.JSON(body)).Is(200)).ID
	case "login":
		return w.sentOnWith("login_challenge", w.Send("GET", w.NewWebClient().NewFlow().URL))
	case "answeredRequest":
		request := w.NewLoginRequest("admin")
		w.NewBrowser().Open(request.LoginURL).SignIn(servertest.AdminPerson()).Is(200)
		return request.Request.Request
	}
	return w.makeCredential(name)
}

func (w *world) sentOnWith(parameter string, redirect probe.Reply) string {
	w.Helper()
	location, err := url.Parse(redirect.Is(302).Header.Get("Location"))
	w.Must(err)
	require.Contains(w, location.Query(), parameter)
	return location.Query().Get(parameter)
}

func (w *world) idOf(reply probe.Reply) string {
	w.Helper()
	id := probe.Decode[struct {
		ID string `json:"_id"`
	}](reply).ID
	require.NotEmpty(w, id, reply.Body)
	return id
}

func (w *world) makeOfPerson(person probe.Person, family, part string) string {
	signIn := func(scopes ...string) probe.Tokens {
		return w.NewWebClient(func(c *probe.WebClient) { c.DefaultScopes = &scopes }).SignIn(person)
	}
	switch part {
	case "group":
		group := w.make("group")
		w.create("PUT", "/authn/user/"+person.ID+"/attribute/"+group, "")
		return group
	case "parent":
		parent := w.make("group")
		w.create("PUT", "/authn/attribute/<"+family+".group>/implies/"+parent, "")
		return parent
	case "cookie":
		return w.SignedIn(person).Cookie("webauthn")
	case "logout":
		cookie := probe.Header("Cookie", w.fill("webauthn=<"+family+".cookie>"))
		return w.sentOnWith("logout_challenge", w.Send("GET", "/oauth/v1/logout", cookie))
	case "token":
		return signIn(personScopes...).Access
	case "plainToken":
		return signIn("openid", "profile").Access
	case "idToken":
		return signIn(personScopes...).ID
	case "refreshToken":
		return signIn(personScopes...).Refresh
	}
	require.FailNow(w, "a person has no "+part)
	return ""
}

func (w *world) makeCredential(name string) string {
	switch name {
	case "brokerToken":
		return probe.Decode[probe.Tokens](w.Send("POST", "/tokens/create", probe.Body(formType, w.BrokerCredentials().Encode())).Is(200)).Access
	case "hookJWT":
		hook := w.NewHook("CUSTOMIZE_TOKEN", "")
		w.NewWebClient(probe.WithHooks(hook)).ClientCredentials().Is(200)
		return strings.TrimPrefix(hook.Last().Header.Get("Authorization"), "Bearer ")
	case "providerToken":
		claims := jwt.MapClaims{"iss": "urn:provider", "aud": "urn:postern", "sub": "admin", "scope": "onegini_api_admin", "exp": w.Now().Add(time.Hour).Unix()}
		token, err := jwt.NewWithClaims(jwt.SigningMethodES256, claims).SignedString(w.providerKey.PrivateKey)
		w.Must(err)
		return token
	}
	require.FailNow(w, "the world has no "+name)
	return ""
}
