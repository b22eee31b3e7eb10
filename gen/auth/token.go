package auth

import (
	"context"
	"net/http"
	"strings"
	"sync"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/postern-id/postern/gen/internal/wire"
)

// ClientCredentials gets an access token from the Postern at baseURL when one is first
// needed, and another when that has expired. If a generated client's call is refused for it,
// the call is made once more with a new one. ctx must last as long as the Editor, and may
// carry an oauth2.HTTPClient. A refusal is an *oauth2.RetrieveError.
func ClientCredentials(ctx context.Context, baseURL, id, secret string, scopes ...string) Editor {
	config := clientcredentials.Config{
		ClientID:     id,
		ClientSecret: secret,
		Scopes:       scopes,
		TokenURL:     strings.TrimRight(baseURL, "/") + "/oauth/v1/token",
		AuthStyle:    oauth2.AuthStyleInHeader,
	}
	cache := &tokenCache{fetch: func(call context.Context) (*oauth2.Token, error) {
		both, cancel := context.WithCancel(ctx)
		defer cancel()
		defer context.AfterFunc(call, cancel)()
		return config.Token(both)
	}}
	return func(call context.Context, r *http.Request) error {
		header, err := cache.header(call, "")
		if err == nil {
			wire.Authorize(r, header, func(call context.Context) (string, error) { return cache.header(call, header) })
		}
		return err
	}
}

type tokenCache struct {
	fetch func(context.Context) (*oauth2.Token, error)

	mu    sync.Mutex
	token *oauth2.Token
}

// header returns an Authorization header other than the refused one. Calls that were refused together share it.
func (c *tokenCache) header(ctx context.Context, refused string) (string, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.token.Valid() || "Bearer "+c.token.AccessToken == refused {
		var err error
		if c.token, err = c.fetch(ctx); err != nil {
			return "", err
		}
	}
	return "Bearer " + c.token.AccessToken, nil
}
