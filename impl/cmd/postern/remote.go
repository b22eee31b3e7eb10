package main

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"golang.org/x/oauth2"

	"github.com/postern-id/postern/gen/auth"
	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/gen/notification"
	"github.com/postern-id/postern/gen/session"
	"github.com/postern-id/postern/impl"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
	"github.com/postern-id/postern/impl/internal/wiring"
)

// remote is embedded in each command that calls a running server.
type remote struct {
	JSON         bool   `name:"json" help:"Print JSON."`
	URL          string `group:"From another machine" name:"url" env:"POSTERN_URL" placeholder:"URL" help:"The server's public address."`
	ClientID     string `group:"From another machine" env:"POSTERN_CLIENT_ID" placeholder:"ID" help:"An API client. The default is admin."`
	ClientSecret string `group:"From another machine" env:"POSTERN_CLIENT_SECRET" placeholder:"SECRET" help:"Its secret. Other users can see a flag, so prefer the variable."`
	CA           string `group:"From another machine" name:"ca" env:"POSTERN_CA" predictor:"file" placeholder:"FILE" help:"Also trust this CA."`
}

// apis are the generated clients, ready to call.
type apis struct {
	printer
	config   *configuration.Client
	identity *identity.Client
	session  *session.Client
	events   *notification.Client
}

// ProvideAPIs is called by kong for a Run method that takes *apis.
func (r remote) ProvideAPIs(ctx context.Context) (*apis, error) {
	connect := r.toElsewhere
	if r.isLocal() {
		connect = toThisMachine
	}
	base, client, credentials, err := connect(ctx)
	if err != nil {
		return nil, err
	}
	client.Timeout = 2 * time.Minute
	return &apis{
		printer: printer{json: r.JSON},
		config: &configuration.Client{
			Server:         base + "/api/v1/configuration/",
			Client:         client,
			RequestEditors: []configuration.RequestEditorFn{credentials},
		},
		identity: &identity.Client{
			Server:         base + "/api/",
			Client:         client,
			RequestEditors: []identity.RequestEditorFn{credentials},
		},
		session: &session.Client{
			Server:         base + "/authn/",
			Client:         client,
			RequestEditors: []session.RequestEditorFn{credentials},
		},
		events: &notification.Client{
			Server:         base + "/",
			Client:         client,
			RequestEditors: []notification.RequestEditorFn{credentials},
		},
	}, nil
}

func (r remote) isLocal() bool { return r.URL == "" && r.ClientID == "" && r.ClientSecret == "" }

func (r remote) toElsewhere(
	ctx context.Context,
) (base string, client *http.Client, credentials auth.Editor, err error) {
	address, err := url.Parse(r.URL)
	switch {
	case r.URL == "" || r.ClientSecret == "":
		return "", nil, nil, usage("--url and --client-secret go together. On the server's own machine, give neither")
	case err != nil || address.Host == "" ||
		address.Scheme != "https" && (address.Scheme != "http" || !weburl.IsLoopbackHost(address.Hostname())):
		return "", nil, nil, usage("--url must start with https://, or with http:// on loopback")
	}
	var trust auth.TLS
	if r.CA != "" {
		trust.CAFiles = []string{r.CA}
	}
	if client, err = trust.Client(); err != nil {
		return "", nil, nil, fmt.Errorf("--ca: %w", err)
	}
	base = strings.TrimRight(r.URL, "/")
	ctx = context.WithValue(ctx, oauth2.HTTPClient, client)
	return base, client, auth.ClientCredentials(ctx, base, cmp.Or(r.ClientID, "admin"), r.ClientSecret), nil
}

// toThisMachine signs its own token, and goes straight to the listener, past any proxy.
func toThisMachine(ctx context.Context) (base string, client *http.Client, credentials auth.Editor, err error) {
	s, err := loadSettings()
	if err != nil {
		return "", nil, nil, err
	}
	var token string
	if err := onExisting(ctx, s, func(ctx context.Context, c *wiring.Installation) error {
		s = c.Settings
		token, err = c.Issuer.OperatorToken(ctx)
		return err
	}); err != nil {
		return "", nil, nil, err
	}
	base, client, err = listenerClient(s)
	return base, client, auth.Bearer(token), err
}

func listenerClient(s *impl.Settings) (base string, client *http.Client, err error) {
	var trust auth.TLS
	if s.Protocol == "https" {
		trust.ServerName = s.Base.Hostname()
		if !s.HasOwnPair() {
			trust.CAFiles = []string{filepath.Join(s.TLSDir(), "ca.crt")}
		}
	}
	if client, err = trust.Client(); err != nil {
		return "", nil, err
	}
	if transport, ok := client.Transport.(*http.Transport); ok {
		transport.Proxy = nil
		err = trustOwnCertificate(transport.TLSClientConfig, s)
	}
	return s.Protocol + "://" + listenerAddress(s) + s.Base.Prefix(), client, err
}

func listenerAddress(s *impl.Settings) string {
	host := s.BindAddress
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	return net.JoinHostPort(host, strconv.Itoa(s.Port))
}

func isListening(ctx context.Context, s *impl.Settings) bool {
	conn, err := (&net.Dialer{Timeout: 2 * time.Second}).DialContext(ctx, "tcp", listenerAddress(s))
	return err == nil && conn.Close() == nil
}

const envFile = ".env"

func loadSettings() (*impl.Settings, error) { return impl.LoadSettings(os.Environ(), envFile) }
