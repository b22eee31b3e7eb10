package mockwebhook

import (
	"context"
	"crypto/subtle"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

const (
	hookClient  = "onewelcomeAccessWebHookClient"
	hooksScope  = "onewelcome_webhooks"
	maxLifetime = 15 * time.Minute
	clockSkew   = 30 * time.Second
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

type wireClaims struct {
	jwt.RegisteredClaims
	CID      string           `json:"cid"`
	ClientID string           `json:"client_id"`
	Scope    jwt.ClaimStrings `json:"scope"`
}

func (r *Receiver) authenticate(config Config, request *http.Request) (*Claims, error) {
	if config.Username != "" || config.Password != "" {
		username, password, _ := request.BasicAuth()
		if !equal(username, config.Username) || !equal(password, config.Password) {
			return nil, errors.New("the Basic credentials are missing or wrong")
		}
	}
	if config.Issuer == "" {
		return nil, nil
	}
	token, ok := strings.CutPrefix(request.Header.Get("Authorization"), "Bearer ")
	if !ok {
		return nil, errors.New("there is no bearer token")
	}
	return r.verifyJWT(request.Context(), config, token)
}

func equal(a, b string) bool { return subtle.ConstantTimeCompare([]byte(a), []byte(b)) == 1 }

// verifyJWT takes keys from the configured issuer, never from the one that the token names.
func (r *Receiver) verifyJWT(ctx context.Context, config Config, token string) (*Claims, error) {
	var claims wireClaims
	_, err := jwt.ParseWithClaims(token, &claims, func(token *jwt.Token) (any, error) {
		id, _ := token.Header["kid"].(string)
		return r.keys.find(ctx, config, id)
	}, jwt.WithValidMethods([]string{"RS256", "ES256"}), jwt.WithoutClaimsValidation())
	if err != nil {
		return nil, fmt.Errorf("signature: %w", err)
	}

	now := config.Now()
	scopes := strings.Fields(strings.Join(claims.Scope, " "))
	ownScope := "onewelcome_webhook_" + strings.ToLower(strings.ReplaceAll(config.HookName, " ", "_"))
	for _, rule := range []struct {
		holds bool
		fault string
	}{
		{claims.Issuer == config.Issuer, "iss: must be " + config.Issuer},
		{slices.Equal(claims.Audience, []string{config.BaseURI}), "aud: must be " + config.BaseURI},
		{claims.Subject == hookClient, "sub: must be " + hookClient},
		{claims.CID == hookClient, "cid: must be " + hookClient},
		{claims.ClientID == hookClient || claims.ClientID == "", "client_id: must be " + hookClient},
		{slices.Contains(scopes, hooksScope), "scope: must hold " + hooksScope},
		{slices.Contains(scopes, ownScope) || config.HookName == "", "scope: must hold " + ownScope},
		{claims.ExpiresAt != nil && claims.ExpiresAt.After(now), "exp: must be in the future"},
		{claims.ExpiresAt != nil && claims.ExpiresAt.Before(now.Add(maxLifetime+clockSkew)), "exp: must be at most 15 minutes ahead"},
		{claims.IssuedAt == nil || claims.IssuedAt.Before(now.Add(clockSkew)), "iat: must not be in the future"},
		{claims.NotBefore == nil || claims.NotBefore.Before(now.Add(clockSkew)), "nbf: must not be in the future"},
		{claims.ID != "", "jti: is required"},
	} {
		if !rule.holds {
			return nil, errors.New(rule.fault)
		}
	}
	return &Claims{
		Token: token, Issuer: claims.Issuer, Audience: claims.Audience[0], Subject: claims.Subject,
		Scopes: scopes, ID: claims.ID, Expires: claims.ExpiresAt.Time,
	}, nil
}
