package hook

import (
	"context"
	"encoding/json"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/postern-id/postern/impl/internal/apps/signing"
)

const (
	// ClientID is the name under which Postern calls hooks. Receivers check for it.
	ClientID = "onewelcomeAccessWebHookClient"

	jwtLifetime = 15 * time.Minute
	// renewBefore leaves room for a receiver whose clock is ahead.
	renewBefore = 2 * time.Minute
)

// Credentials signs the JWTs that hooks are called with, and reuses each while it is good.
type Credentials struct {
	Keys   *signing.Keys
	Issuer string
	Now    func() time.Time
	// ScopeAsString sends scope as one text rather than an array.
	ScopeAsString bool

	mu     sync.Mutex
	signed map[string]signedJWT // by hook id
}

type signedJWT struct {
	token, revision string
	expires         time.Time
}

type jwtClaims struct {
	Issuer   string `json:"iss"`
	Audience string `json:"aud"`
	Subject  string `json:"sub"`
	CID      string `json:"cid"`
	ClientID string `json:"client_id"`
	Scope    any    `json:"scope"` // []string or string
	ID       string `json:"jti"`
	IssuedAt int64  `json:"iat"`
	Expires  int64  `json:"exp"`
}

func (c *Credentials) authorize(ctx context.Context, hook row, request *http.Request) error {
	switch hook.Authentication {
	case Basic:
		request.SetBasicAuth(hook.Username, hook.Password)
	case JWT:
		token, err := c.jwt(ctx, hook)
		if err != nil {
			return err
		}
		request.Header.Set("Authorization", "Bearer "+token)
	}
	return nil
}

func (c *Credentials) jwt(ctx context.Context, hook row) (string, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := c.Now()
	kept := c.signed[hook.ID]
	fresh := kept.revision == hook.Revision && now.Add(renewBefore).Before(kept.expires)
	if fresh && c.Keys.CheckKey(ctx, kept.token) == nil {
		return kept.token, nil
	}

	expires := now.Add(jwtLifetime)
	scopes := []string{
		"onewelcome_webhooks",
		"onewelcome_webhook_" + strings.ReplaceAll(strings.ToLower(hook.Name), " ", "_"),
	}
	claims := jwtClaims{
		Issuer:   c.Issuer,
		Audience: hook.BaseURI,
		Subject:  ClientID,
		CID:      ClientID,
		ClientID: ClientID,
		Scope:    scopes,
		ID:       "AT." + uuid.NewString(),
		IssuedAt: now.Unix(),
		Expires:  expires.Unix(),
	}
	if c.ScopeAsString {
		claims.Scope = strings.Join(scopes, " ")
	}
	payload, err := json.Marshal(claims)
	if err != nil {
		return "", err
	}
	// The plain type keeps this from ever passing as an access token.
	token, err := c.Keys.Sign(ctx, signing.Plain, payload, expires)
	if err != nil {
		return "", err
	}
	if c.signed == nil {
		c.signed = map[string]signedJWT{}
	}
	c.signed[hook.ID] = signedJWT{token: token, revision: hook.Revision, expires: expires}
	return token, nil
}
