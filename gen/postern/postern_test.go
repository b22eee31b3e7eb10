package postern_test

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/gen/auth"
	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/gen/internal/example"
	"github.com/postern-id/postern/gen/notification"
	"github.com/postern-id/postern/gen/oauth"
	"github.com/postern-id/postern/gen/postern"
	"github.com/postern-id/postern/gen/session"
)

// counter counts what a client sends.
type counter struct{ tokens, others atomic.Int32 }

func (c *counter) RoundTrip(r *http.Request) (*http.Response, error) {
	if strings.HasSuffix(r.URL.Path, "/v1/token") {
		c.tokens.Add(1)
	} else {
		c.others.Add(1)
	}
	return http.DefaultTransport.RoundTrip(r)
}

func start(t *testing.T) (example.Postern, *postern.Clients, *counter) {
	t.Helper()
	server, sent := example.Start("http"), &counter{}
	t.Cleanup(server.Stop)
	clients, err := postern.New(server.URL+"/", postern.Config{
		ClientID:     "admin",
		ClientSecret: server.Secret,
		HTTPClient:   &http.Client{Transport: sent},
	})
	require.NoError(t, err)
	return server, clients, sent
}

func errOf[Reply any](_ Reply, err error) error { return err }

func refusalOf(t *testing.T, err error) *postern.Error {
	t.Helper()
	refusal, ok := errors.AsType[*postern.Error](err)
	require.True(t, ok, "a *postern.Error, not %#v", err)
	return refusal
}

func TestEveryAPIsRefusalHasAStatusACodeAndItsFields(t *testing.T) {
	server, c, _ := start(t)
	ctx, long := t.Context(), strings.Repeat("x", 300)
	stranger := example.Must(postern.New(server.URL, postern.Config{ClientID: "admin", ClientSecret: "wrong"}))
	plain := example.Must(session.NewClient(server.URL))
	for name, one := range map[string]struct {
		err    error
		status int
		code   string
		fields []string
	}{
		"configuration": {
			errOf(c.Configuration.CreateScopeWithResponse(ctx, configuration.NewScope{ScopeID: "a b", UsageLimit: new(1)})),
			400, "invalid_request", []string{"scope_id", "usage_limit"},
		},
		"notification": {
			errOf(c.Notification.PublishEventWithResponse(ctx, nil, notification.NewEvent{Namespaces: []string{""}, Type: "a"})),
			400, "invalid_request", []string{"_namespaces[0]"},
		},
		"identity": {
			errOf(c.Identity.CreateIdentityWithResponse(ctx, identity.NewIdentity{Name: &long})),
			400, "invalid_request", []string{"id", "name"},
		},
		"session": {
			errOf(postern.Check(plain.SignInWithBody(ctx, "", strings.NewReader("otp="+long)))),
			400, "invalid_request", []string{"otp", "password", "username"},
		},
		"broker": {errOf(c.Broker.NewRequestWithResponse(ctx, long, nil)), 400, "invalid_request", []string{"userId"}},
		"oauth": {
			errOf(c.OAuth.GetTokenWithFormdataBodyWithResponse(ctx, oauth.TokenRequest{GrantType: "magic"})),
			400, "unsupported_grant_type", nil,
		},
		"a conflict":     {errOf(c.Identity.CreateIdentity(ctx, identity.NewIdentity{ID: "admin"})), 409, "conflict", nil},
		"a wrong secret": {errOf(stranger.Session.ListGroupsWithResponse(ctx)), 401, "invalid_client", nil},
	} {
		refusal := refusalOf(t, one.err)
		var fields []string
		for _, field := range refusal.Fields {
			fields = append(fields, field.Name)
			assert.Contains(t, refusal.Error(), field.Name, name)
		}
		assert.Equal(t, []any{one.status, one.code, one.fields}, []any{refusal.Status, refusal.Code, fields}, name)
		assert.NotEmpty(t, refusal.Header.Get("X-Request-Id"), name)
	}
}

func TestWhatAnswersInPosternsPlaceIsAnError(t *testing.T) {
	for status, text := range map[int]string{200: "address", 301: "/elsewhere", 502: "address"} {
		proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			if status == http.StatusMovedPermanently {
				w.Header().Set("Location", "/elsewhere")
			}
			w.Header().Set("Content-Type", "text/html")
			w.WriteHeader(status)
			_, _ = io.WriteString(w, "<html>")
		}))
		_, err := example.Must(postern.New(proxy.URL, postern.Config{})).Session.RemoveUsersWithResponse(t.Context(), "a")
		proxy.Close()
		assert.Equal(t, status, refusalOf(t, err).Status)
		assert.ErrorContains(t, err, text)
	}
	for _, address := range []string{"", "id.example.com", "localhost:3000", "ftp://id.example.com", "https://a.example/?b"} {
		assert.ErrorContains(t, errOf(postern.New(address, postern.Config{})), "not the address", address)
	}
}

func TestARefusedTokenIsRenewedOnce(t *testing.T) {
	server, c, sent := start(t)
	ctx := t.Context()
	byHand := example.Must(identity.NewClientWithResponses(server.URL,
		identity.WithRequestEditorFn(auth.ClientCredentials(ctx, server.URL, "admin", server.Secret))))
	example.Must(postern.Check(byHand.CreateIdentityWithResponse(ctx, identity.NewIdentity{ID: "first"})))
	active := example.Must(c.Configuration.ListSigningKeysWithResponse(ctx)).JSON200.Result[0].Kid
	example.Must(c.Configuration.RevokeSigningKeysWithResponse(ctx, active))

	var calls sync.WaitGroup
	for _, id := range []string{"a", "b", "c", "d"} {
		calls.Go(func() {
			assert.NoError(t, errOf(c.Identity.CreateIdentityWithResponse(ctx, identity.NewIdentity{ID: id})))
		})
	}
	calls.Wait()
	assert.EqualValues(t, 2, sent.tokens.Load(), "calls that were refused together share the new token")
	assert.NoError(t, errOf(postern.Check(byHand.CreateIdentityWithResponse(ctx, identity.NewIdentity{ID: "second"}))))

	before := sent.others.Load()
	_, err := c.Session.ListUsersWithResponse(ctx, auth.Bearer("someone else's"))
	assert.Equal(t, 401, refusalOf(t, err).Status, "a call's own token is never replaced by the client's")
	_, err = c.Session.SignInWithFormdataBodyWithResponse(ctx, session.Credentials{Username: "a", Password: "wrong"})
	assert.Equal(t, 401, refusalOf(t, err).Status, "a wrong password is one guess")
	assert.Equal(t, before+2, sent.others.Load())

	change := configuration.APIClientChange{ClientSecret: new("a secret that these clients do not know")}
	example.Must(c.Configuration.UpdateAPIClientWithResponse(ctx, "admin", change))
	_, err = c.Session.ListUsersWithResponse(ctx)
	assert.Equal(t, "invalid_client", refusalOf(t, err).Code)
}

func TestATokenThatIsAlwaysRefusedIsTriedTwice(t *testing.T) {
	server, _, sent := start(t)
	refuser := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("WWW-Authenticate", "Bearer")
		w.WriteHeader(401)
	}))
	defer refuser.Close()
	client := example.Must(session.NewClient(refuser.URL, session.WithHTTPClient(&http.Client{Transport: sent}),
		session.WithRequestEditorFn(auth.ClientCredentials(context.Background(), server.URL, "admin", server.Secret))))
	assert.Equal(t, 401, refusalOf(t, errOf(postern.Check(client.ListUsers(t.Context())))).Status)
	assert.EqualValues(t, 2, sent.others.Load())
}

func TestAnIDThatWouldNameAnotherRouteIsNotSent(t *testing.T) {
	_, c, sent := start(t)
	ctx := t.Context()
	for _, id := range []string{"", ".", "..", "/", session.List(), session.List("staff", "")} {
		require.ErrorContains(t, errOf(c.Session.RemoveMemberships(ctx, "admin", id)), "names: must not be")
		require.ErrorContains(t, errOf(c.Session.SetPasswordsWithBody(ctx, id, "", nil)), "ids: must not be")
		require.ErrorContains(t, errOf(c.Configuration.GetWebHook(ctx, id)), "id: must not be")
		require.ErrorContains(t, errOf(c.Notification.DeleteSecret(ctx, id)), "id: must not be")
		require.ErrorContains(t, errOf(c.Broker.AwaitProfile(ctx, id)), "requestId: must not be")
	}
	assert.Zero(t, sent.others.Load())

	// No name from outside can pass for a list.
	_, err := c.Session.AddMemberships(ctx, "admin", "staff\x00admins")
	assert.Equal(t, 400, refusalOf(t, err).Status)
}
