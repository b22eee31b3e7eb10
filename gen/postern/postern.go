// Package postern makes the clients of all of a server's APIs, and gives their refusals one type.
// It is written by hand.
package postern

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"golang.org/x/oauth2"

	"github.com/postern-id/postern/gen/auth"
	"github.com/postern-id/postern/gen/broker"
	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/gen/internal/wire"
	"github.com/postern-id/postern/gen/notification"
	"github.com/postern-id/postern/gen/oauth"
	"github.com/postern-id/postern/gen/session"
)

// Config says who calls, and how. All of it is optional.
type Config struct {
	// ClientID and ClientSecret belong to an API client. Without them, give each call its own credentials from auth.
	ClientID, ClientSecret string
	// Scopes narrow the client's token. The default is all that the client has.
	Scopes []string
	// TLS says whom to trust, and has the certificate for the broker's polls.
	TLS auth.TLS
	// HTTPClient, if set, is used in place of TLS. No redirect is followed either way.
	HTTPClient *http.Client
}

// Clients are the generated clients, each at its mount. For any reply but a 2xx their calls
// return an *Error, so after a nil error the field for the operation's success is set.
type Clients struct {
	Configuration *configuration.ClientWithResponses
	Identity      *identity.ClientWithResponses
	Notification  *notification.ClientWithResponses
	Session       *session.ClientWithResponses
	// OAuth sends the client's secret where the others send its token.
	OAuth *oauth.ClientWithResponses
	// Broker sends neither: its operations take a certificate, or a token of its own.
	Broker *broker.ClientWithResponses
}

// New returns the clients of the server at an address, which is its SVC_BASE_URI. It sends no request.
func New(address string, config Config) (*Clients, error) {
	base := strings.TrimRight(strings.TrimSpace(address), "/")
	if parsed, err := url.Parse(base); err != nil || parsed.Host == "" || strings.ContainsAny(base, "?#") ||
		parsed.Scheme != "http" && parsed.Scheme != "https" {
		return nil, fmt.Errorf("%q is not the address of a server, such as https://id.example.com", address)
	}
	client, err := config.client()
	if err != nil {
		return nil, err
	}
	token, secret := config.credentials(base, client)
	send := wire.Checked{Doer: client, Check: Check[http.Response]}
	return &Clients{
		Configuration: &configuration.ClientWithResponses{ClientInterface: &configuration.Client{
			Server:         base + "/api/v1/configuration/",
			Client:         send,
			RequestEditors: []configuration.RequestEditorFn{token},
		}},
		Identity: &identity.ClientWithResponses{ClientInterface: &identity.Client{
			Server:         base + "/",
			Client:         send,
			RequestEditors: []identity.RequestEditorFn{token},
		}},
		Notification: &notification.ClientWithResponses{ClientInterface: &notification.Client{
			Server:         base + "/",
			Client:         send,
			RequestEditors: []notification.RequestEditorFn{token},
		}},
		Session: &session.ClientWithResponses{ClientInterface: &session.Client{
			Server:         base + "/authn/",
			Client:         send,
			RequestEditors: []session.RequestEditorFn{token},
		}},
		OAuth: &oauth.ClientWithResponses{ClientInterface: &oauth.Client{
			Server:         base + "/oauth/",
			Client:         send,
			RequestEditors: []oauth.RequestEditorFn{secret},
		}},
		Broker: &broker.ClientWithResponses{ClientInterface: &broker.Client{Server: base + "/", Client: send}},
	}, nil
}

func (c Config) client() (_ *http.Client, err error) {
	if c.HTTPClient == nil {
		if c.HTTPClient, err = c.TLS.Client(); err != nil {
			return nil, err
		}
	}
	// net/http would follow with a GET, and so report success for a change that was never made.
	client := *c.HTTPClient
	client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &client, nil
}

func (c Config) credentials(base string, client *http.Client) (token, secret auth.Editor) {
	if c.ClientID == "" {
		none := func(context.Context, *http.Request) error { return nil }
		return none, none
	}
	ctx := context.WithValue(context.Background(), oauth2.HTTPClient, client)
	return typed(auth.ClientCredentials(ctx, base, c.ClientID, c.ClientSecret, c.Scopes...)),
		auth.Secret(c.ClientID, c.ClientSecret)
}

// typed makes an *Error of the token endpoint's refusal.
func typed(token auth.Editor) auth.Editor {
	return func(ctx context.Context, r *http.Request) error {
		return fromTokenEndpoint(token(ctx, r))
	}
}
