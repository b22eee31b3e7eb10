// Package guard is middleware for the services that Postern calls: Hook for a
// token hook, and Events for a subscription's receiver. It is written by hand.
//
// It shares no signing or checking code with the server, so that a mistake in
// one is not hidden by the same mistake in the other.
package guard

import (
	"context"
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

// Hook checks the JWT that Postern sends to a token hook. Without Issuer and
// BaseURI it refuses every call. It caches keys, so do not copy it after its first use.
type Hook struct {
	// Issuer is Postern's address plus /oauth. Keys come from there, never from the issuer that a token names.
	Issuer string
	// BaseURI is the hook's base_uri, exactly.
	BaseURI string
	// Name, if set, also demands the scope that goes with the hook's name.
	Name string
	// HTTPClient fetches the keys. The default is http.DefaultClient.
	HTTPClient *http.Client
	// Now is the clock. The default is time.Now.
	Now func() time.Time

	keys keySet
}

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

type claimsKey struct{}

// Wrap answers 401, with the reason, unless Verify passes.
func (h *Hook) Wrap(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		claims, err := h.Verify(r)
		if err != nil {
			w.Header().Set("WWW-Authenticate", "Bearer")
			http.Error(w, err.Error(), http.StatusUnauthorized)
			return
		}
		next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), claimsKey{}, claims)))
	})
}

// ClaimsOf returns what Wrap has verified, or nil.
func ClaimsOf(ctx context.Context) *Claims {
	claims, _ := ctx.Value(claimsKey{}).(*Claims)
	return claims
}

// Verify checks a request's bearer token. Its error names the claim that is wrong.
func (h *Hook) Verify(r *http.Request) (*Claims, error) {
	if h.Issuer == "" || h.BaseURI == "" {
		return nil, errors.New("the receiver's guard.Hook needs an Issuer and a BaseURI")
	}
	token, ok := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer ")
	if !ok {
		return nil, errors.New("there is no bearer token")
	}
	var claims wireClaims
	_, err := jwt.ParseWithClaims(token, &claims, func(token *jwt.Token) (any, error) {
		id, _ := token.Header["kid"].(string)
		return h.keys.find(r.Context(), h, id)
	}, jwt.WithValidMethods([]string{"RS256", "ES256"}), jwt.WithoutClaimsValidation())
	if err != nil {
		return nil, fmt.Errorf("signature: %w", err)
	}
	scopes := strings.Fields(strings.Join(claims.Scope, " "))
	if err := h.check(claims, scopes); err != nil {
		return nil, err
	}
	return &Claims{
		Token:    token,
		Issuer:   claims.Issuer,
		Audience: claims.Audience[0],
		Subject:  claims.Subject,
		Scopes:   scopes,
		ID:       claims.ID,
		Expires:  claims.ExpiresAt.Time,
	}, nil
}

func (h *Hook) issuer() string { return strings.TrimSuffix(h.Issuer, "/") }

func (h *Hook) check(claims wireClaims, scopes []string) error {
	now := timeBy(h.Now)
	soon, latest := now.Add(clockSkew), now.Add(clockSkew+maxLifetime)
	ownScope := "onewelcome_webhook_" + strings.ToLower(strings.ReplaceAll(h.Name, " ", "_"))
	for _, rule := range []struct {
		holds bool
		fault string
	}{
		{claims.Issuer == h.issuer(), "iss: must be " + h.issuer()},
		{slices.Equal(claims.Audience, []string{h.BaseURI}), "aud: must be " + h.BaseURI},
		{claims.Subject == hookClient, "sub: must be " + hookClient},
		{claims.CID == hookClient, "cid: must be " + hookClient},
		{claims.ClientID == hookClient || claims.ClientID == "", "client_id: must be " + hookClient},
		{slices.Contains(scopes, hooksScope), "scope: must hold " + hooksScope},
		{slices.Contains(scopes, ownScope) || h.Name == "", "scope: must hold " + ownScope},
		{claims.ExpiresAt != nil && claims.ExpiresAt.After(now), "exp: must be in the future"},
		{claims.ExpiresAt != nil && claims.ExpiresAt.Before(latest), "exp: must be at most 15 minutes ahead"},
		{claims.IssuedAt == nil || claims.IssuedAt.Before(soon), "iat: must not be in the future"},
		{claims.NotBefore == nil || claims.NotBefore.Before(soon), "nbf: must not be in the future"},
		{claims.ID != "", "jti: is required"},
	} {
		if !rule.holds {
			return errors.New(rule.fault)
		}
	}
	return nil
}

func timeBy(clock func() time.Time) time.Time {
	if clock == nil {
		return time.Now()
	}
	return clock()
}
