package mockwebhook

import (
	"crypto/subtle"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/postern-id/postern/gen/guard"
)

// Claims is the verified JWT of a call.
type Claims struct {
	// Token is the JWT as it was sent.
	Token    string
	Issuer   string
	Audience string
	Subject  string
	Scopes   []string
	ID       string
	Expires  time.Time
}

// authenticate checks all that the config demands. The hook is the path before the operation's own.
func (r *Receiver) authenticate(config Config, request *http.Request, call Call, hook string) (*Claims, error) {
	username, password, _ := request.BasicAuth()
	switch {
	case config.Username+config.Password != "" && (!equal(username, config.Username) || !equal(password, config.Password)):
		return nil, errors.New("the Basic credentials are missing or wrong")
	case config.APIKeyHeader != "" && !equal(call.Header.Get(config.APIKeyHeader), config.APIKey):
		return nil, errors.New(config.APIKeyHeader + ": is missing or wrong")
	case config.SigningSecret+config.HMACSecret != "":
		events := guard.Events{
			SigningSecret: config.SigningSecret,
			HMACKey:       config.HMACKey,
			HMACSecret:    config.HMACSecret,
			Now:           config.Now,
		}
		if err := events.Verify(call.Header, call.Body); err != nil {
			return nil, err
		}
	}
	if config.Issuer == "" {
		return nil, nil
	}
	return r.verifyJWT(config, request, hook)
}

func equal(a, b string) bool { return subtle.ConstantTimeCompare([]byte(a), []byte(b)) == 1 }

func (r *Receiver) verifyJWT(config Config, request *http.Request, hook string) (*Claims, error) {
	if config.BaseURI != "" {
		return r.verifyFor(config, request, joinPath(config.BaseURI, hook))
	}
	called := "http://" + request.Host + hook
	claims, err := r.verifyFor(config, request, called)
	if err != nil {
		// A base_uri with a final slash leads to the same path.
		if claims, slashErr := r.verifyFor(config, request, called+"/"); slashErr == nil {
			return claims, nil
		}
	}
	return claims, err
}

func joinPath(base, path string) string {
	if path == "" {
		return base
	}
	return strings.TrimSuffix(base, "/") + path
}

func (r *Receiver) verifyFor(config Config, request *http.Request, audience string) (*Claims, error) {
	kept, _ := r.guards.LoadOrStore(audience, &guard.Hook{
		Issuer:     config.Issuer,
		BaseURI:    audience,
		Name:       config.HookName,
		HTTPClient: config.HTTPClient,
		Now:        config.Now,
	})
	claims, err := kept.(*guard.Hook).Verify(request) //nolint:forcetypeassert // Nothing else is stored.
	return (*Claims)(claims), err
}
