package client

import (
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/vault"
)

const (
	assertionLabel       vault.Label = "client assertion"
	maxAssertionLifetime             = time.Hour
	clockSkew                        = time.Minute
)

// AssertionAlgorithms are what a client may sign its assertions with.
func AssertionAlgorithms() []jose.SignatureAlgorithm {
	return []jose.SignatureAlgorithm{
		jose.RS256, jose.RS384, jose.RS512, jose.PS256, jose.PS384, jose.PS512, jose.ES256, jose.ES384, jose.ES512,
	}
}

func refuse(format string, args ...any) error {
	return fault.New(fault.Unauthenticated, format, args...)
}

// ByID admits a public client, which has nothing else to show. It can fail with Unauthenticated.
func (s *Store) ByID(ctx context.Context, id string) (*Client, error) {
	c, err := s.Find(ctx, id)
	if fault.Is(err, fault.NotFound) || err == nil && !c.IsPublic() {
		return nil, refuse("The client is unknown, or must authenticate.")
	}
	return c, err
}

// assertion holds the claims of RFC 7523. A json.Number also reads a time that
// is quoted, as some clients send it.
type assertion struct {
	Issuer    string       `json:"iss"`
	Subject   string       `json:"sub"`
	Audience  jwt.Audience `json:"aud"`
	Expires   json.Number  `json:"exp"`
	IssuedAt  json.Number  `json:"iat"`
	NotBefore json.Number  `json:"nbf"`
	ID        string       `json:"jti"`
}

// ByAssertion authenticates a client by a JWT that it signed. One with a jti
// works once. It can fail with Unauthenticated.
func (s *Store) ByAssertion(ctx context.Context, token string, needsID bool) (*Client, error) {
	var claims assertion
	signed, err := jose.ParseSignedCompact(token, AssertionAlgorithms())
	if err != nil || json.Unmarshal(signed.UnsafePayloadWithoutVerification(), &claims) != nil {
		return nil, refuse("The client assertion is not a JWT that is signed with RSA or ECDSA.")
	}
	c, err := s.Find(ctx, claims.Issuer)
	if err != nil && !fault.Is(err, fault.NotFound) {
		return nil, err
	}
	if err != nil || c.Method != PrivateKeyJWT {
		return nil, refuse("The client assertion's iss is not a client that authenticates with a private key.")
	}
	if err := s.verifySignature(ctx, c, signed); err != nil {
		return nil, err
	}
	if err := s.checkAssertion(claims, needsID); err != nil || claims.ID == "" {
		return c, err
	}
	added, err := s.db.Exec(ctx,
		`INSERT INTO used_assertions (hash, expires_at) VALUES ($1, $2) ON CONFLICT DO NOTHING`,
		s.vault.Hash(assertionLabel, c.ID+"\n"+claims.ID), s.now().Add(maxAssertionLifetime+2*clockSkew))
	if err == nil && added == 0 {
		return nil, refuse("The client assertion's jti has been used before.")
	}
	return c, err
}

func (s *Store) checkAssertion(claims assertion, needsID bool) error {
	// ahead is how many seconds a claim lies in the future. An absent one lies far in the past.
	ahead := func(claim json.Number) float64 {
		seconds, _ := claim.Float64()
		return seconds - float64(s.now().Unix())
	}
	switch {
	case claims.Subject != claims.Issuer:
		return refuse("The client assertion's sub must be the client's id, as iss is.")
	case !slices.ContainsFunc(s.audiences, claims.Audience.Contains):
		return refuse("The client assertion's aud must be %s.", s.audiences[0])
	case ahead(claims.Expires) <= 0:
		return refuse("The client assertion's exp is missing or has passed.")
	case ahead(claims.IssuedAt) > clockSkew.Seconds() && ahead(claims.NotBefore) > clockSkew.Seconds():
		return refuse("The client assertion's iat and nbf are in the future. Check the client's clock.")
	case ahead(claims.IssuedAt) > clockSkew.Seconds():
		return refuse("The client assertion's iat is in the future. Check the client's clock.")
	case ahead(claims.NotBefore) > clockSkew.Seconds():
		return refuse("The client assertion's nbf is in the future. Check the client's clock.")
	case ahead(claims.Expires) > (maxAssertionLifetime + clockSkew).Seconds():
		return refuse("The client assertion's exp is more than an hour ahead.")
	case needsID && claims.ID == "":
		return refuse("The client assertion needs a jti for this grant.")
	}
	return nil
}

func (s *Store) verifySignature(ctx context.Context, c *Client, signed *jose.JSONWebSignature) error {
	if c.JWKSURI != "" {
		return s.keySets.verify(ctx, c.JWKSURI, signed)
	}
	key, err := parsePublicKey(c.PublicKey)
	if err == nil {
		_, err = signed.Verify(key)
	}
	if err != nil {
		return refuse("The client assertion's signature does not fit the client's public_jwk.")
	}
	return nil
}
