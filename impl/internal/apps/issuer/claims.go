package issuer

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"github.com/go-jose/go-jose/v4/jwt"
	"github.com/google/uuid"
	oidchttp "github.com/zitadel/oidc/v3/pkg/http"

	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/apps/hook"
	"github.com/postern-id/postern/impl/internal/people/account"
)

// accessClaims are those of RFC 9068, and the names that OneWelcome's tokens have for some of them.
type accessClaims struct {
	Version   int      `json:"ver"`
	ID        string   `json:"jti"`
	Issuer    string   `json:"iss"`
	Subject   string   `json:"sub"`
	Audience  []string `json:"aud"`
	IssuedAt  int64    `json:"iat"`
	NotBefore int64    `json:"nbf"`
	Expires   int64    `json:"exp"`
	CID       string   `json:"cid"`
	ClientID  string   `json:"client_id"`
	Scope     string   `json:"scope"`
	Scopes    []string `json:"scp"`
	AuthTime  int64    `json:"auth_time,omitempty"`
	Methods   []string `json:"amr,omitempty"`
	// ClientKey is set in a machine's JWT, which has no row to bind it to its client's TokenKey.
	ClientKey string `json:"client_key,omitempty"`
}

func (i *Issuer) newAccessClaims(c *client.Client, subject string, scopes []string) accessClaims {
	now := i.Now()
	return accessClaims{
		Version:   1,
		ID:        "AT." + uuid.NewString(),
		Issuer:    i.URL(),
		Subject:   subject,
		Audience:  c.Audiences(),
		IssuedAt:  now.Unix(),
		NotBefore: now.Unix(),
		Expires:   c.AccessLifetime.After(now).Unix(),
		CID:       c.ID,
		ClientID:  c.ID,
		Scope:     strings.Join(scopes, " "),
		Scopes:    scopes,
	}
}

func (a accessClaims) expiry() time.Time { return time.Unix(a.Expires, 0) }

type idClaims struct {
	Issuer          string       `json:"iss"`
	Subject         string       `json:"sub"`
	Audience        jwt.Audience `json:"aud"`
	AuthorizedParty string       `json:"azp"`
	IssuedAt        int64        `json:"iat"`
	Expires         int64        `json:"exp"`
	AuthTime        int64        `json:"auth_time"`
	Methods         []string     `json:"amr,omitempty"`
	SessionID       string       `json:"sid"`
	Nonce           string       `json:"nonce,omitempty"`
	AccessTokenHash string       `json:"at_hash"`
}

// join encodes the protocol's claims and further ones, which have other names, as one object.
func join(protocol any, further hook.Claims) ([]byte, error) {
	first, err := json.Marshal(protocol)
	if err != nil || len(further) == 0 {
		return first, err
	}
	second, err := json.Marshal(further)
	if err != nil {
		return nil, err
	}
	return oidchttp.ConcatenateJSON(first, second)
}

// person is an identity with what its claims need.
type person struct {
	account.Identity
	groups []string
}

func (i *Issuer) loadPerson(ctx context.Context, key string, scopes []string) (p person, err error) {
	if p.Identity, err = i.Accounts.ByKey(ctx, key); err == nil && slices.Contains(scopes, scopeGroups) {
		p.groups, err = i.Accounts.Groups(ctx, key)
	}
	return p, err
}

// claims returns what the scopes allow a client to know (OpenID Connect Core, section 5.4).
func (p person) claims(scopes []string) hook.Claims {
	claims := hook.Claims{"sub": encode(p.ID)}
	if slices.Contains(scopes, scopeProfile) {
		claims["preferred_username"] = encode(p.ID)
		if p.Name != "" {
			claims["name"] = encode(p.Name)
		}
	}
	if slices.Contains(scopes, scopeEmail) && p.Email != "" {
		claims["email"], claims["email_verified"] = encode(p.Email), encode(p.EmailVerified())
	}
	if slices.Contains(scopes, scopeGroups) {
		claims["groups"] = encode(p.groups)
	}
	return claims
}

func encode[T string | bool | []string](value T) json.RawMessage {
	encoded, _ := json.Marshal(value) //nolint:errchkjson // These types always encode.
	return encoded
}
