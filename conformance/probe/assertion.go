package probe

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"maps"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/postern-id/postern/gen/configuration"
)

// Key is a client's private key.
type Key struct {
	*ecdsa.PrivateKey
	probe *Probe
}

// NewKey makes a P-256 key.
func (p *Probe) NewKey() Key {
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	p.Must(err)
	return Key{private, p}
}

// PEM is the public key, for public_jwk.
func (k Key) PEM() string {
	der, err := x509.MarshalPKIXPublicKey(k.Public())
	k.probe.Must(err)
	return string(pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: der}))
}

// Assertion signs a good client assertion, as changes alter it. A nil value removes a claim.
func (k Key) Assertion(clientID string, changes Object) string {
	claims := jwt.MapClaims{"iss": clientID, "sub": clientID, "aud": k.probe.Issuer(), "jti": rand.Text(), "exp": k.probe.Now().Add(20 * time.Minute).Unix()}
	maps.Copy(claims, changes)
	maps.DeleteFunc(claims, func(_ string, value any) bool { return value == nil })
	signed, err := jwt.NewWithClaims(jwt.SigningMethodES256, claims).SignedString(k.PrivateKey)
	k.probe.Must(err)
	return signed
}

// Asserted returns the parameters that authenticate a client with an assertion.
func Asserted(assertion string) []string {
	return []string{"client_assertion_type", "urn:ietf:params:oauth:client-assertion-type:jwt-bearer", "client_assertion", assertion}
}

// NewKeyClient makes an API client that authenticates with a key.
func (p *Probe) NewKeyClient(scopes ...string) (Client, Key) {
	p.Helper()
	key := p.NewKey()
	return p.AddAPIClient(func(c *configuration.NewAPIClient) {
		c.AuthenticationMethod, c.ClientSecret = new(configuration.APIClientAuthentication("private_key_jwt")), nil
		c.PublicJWK, c.Scopes = new(key.PEM()), new(append([]string{}, scopes...))
	}), key
}
