package client

import (
	"context"
	"crypto"
	"crypto/ecdsa"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/go-jose/go-jose/v4"
	"golang.org/x/time/rate"

	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/outbound"
)

const (
	keySetLifetime = 5 * time.Minute
	keySetTimeout  = 5 * time.Second
	maxKeySet      = 256 << 10
)

var pemArmour = regexp.MustCompile(`-----[A-Z ]+-----|\s`)

// parsePublicKey reads a JWK, or an X.509 key or certificate as PEM or bare base64.
func parsePublicKey(text string) (crypto.PublicKey, error) {
	var key crypto.PublicKey
	var jwk jose.JSONWebKey
	der, _ := base64.StdEncoding.DecodeString(pemArmour.ReplaceAllString(text, ""))
	if jwk.UnmarshalJSON([]byte(text)) == nil {
		key = jwk.Key
	} else if certificate, err := x509.ParseCertificate(der); err == nil {
		key = certificate.PublicKey
	} else if legacy, err := x509.ParsePKCS1PublicKey(der); err == nil {
		key = legacy
	} else {
		key, _ = x509.ParsePKIXPublicKey(der)
	}
	switch {
	case strings.Contains(text, "PRIVATE KEY") || jwk.Key != nil && !jwk.IsPublic():
		return nil, errors.New("is a private key: send only the public one")
	case !strongEnough(key):
		return nil, errors.New("must be an RSA key of 2,048 to 4,096 bits or an EC key from P-256 up, " +
			"as X.509 (PEM or base64) or a JWK")
	}
	return key, nil
}

func strongEnough(key crypto.PublicKey) bool {
	switch key := key.(type) {
	case *rsa.PublicKey:
		return key.N.BitLen() >= 2048 && key.N.BitLen() <= 4096
	case *ecdsa.PublicKey:
		return key.Params().BitSize >= 256
	}
	return false
}

// keySets holds what clients publish at their jwks_uri.
type keySets struct {
	http  *http.Client
	now   func() time.Time
	mu    sync.Mutex
	byURI map[string]*keySet
}

type keySet struct {
	mu      sync.Mutex
	keys    []crypto.PublicKey
	fetched time.Time
	// fetches keeps forged assertions from turning Postern against the client's server.
	fetches *rate.Limiter
}

func newKeySets(client *http.Client, now func() time.Time) *keySets {
	return &keySets{http: client, now: now, byURI: map[string]*keySet{}}
}

// verify fetches the keys again when none fits, so a client can rotate at any time.
func (k *keySets) verify(ctx context.Context, uri string, signed *jose.JSONWebSignature) error {
	k.mu.Lock()
	set := k.byURI[uri]
	if set == nil {
		set = &keySet{fetches: rate.NewLimiter(rate.Every(2*keySetTimeout), 5)}
		k.byURI[uri] = set
	}
	k.mu.Unlock()

	set.mu.Lock()
	defer set.mu.Unlock()
	fits := func() bool {
		return k.now().Sub(set.fetched) < keySetLifetime &&
			slices.ContainsFunc(set.keys, func(key crypto.PublicKey) bool {
				_, err := signed.Verify(key)
				return err == nil
			})
	}
	if fits() {
		return nil
	}
	if set.fetches.AllowN(k.now(), 1) {
		keys, err := k.fetch(ctx, uri)
		if err != nil {
			return fault.New(fault.Unauthenticated,
				"The client's keys could not be read from its jwks_uri.").Because(outbound.Explain(err))
		}
		if set.keys, set.fetched = keys, k.now(); fits() {
			return nil
		}
	}
	return refuse("The client assertion's signature fits no key at the client's jwks_uri.")
}

func (k *keySets) fetch(ctx context.Context, uri string) ([]crypto.PublicKey, error) {
	ctx, cancel := context.WithTimeout(ctx, keySetTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, uri, nil)
	if err != nil {
		return nil, err
	}
	reply, err := k.http.Do(request) //nolint:bodyclose // ReadBody closes it.
	if err != nil {
		return nil, err
	}
	body, err := outbound.ReadBody(reply, maxKeySet)
	if err != nil {
		return nil, err
	}
	var set struct {
		Keys []json.RawMessage `json:"keys"`
	}
	if reply.StatusCode != http.StatusOK || json.Unmarshal(body, &set) != nil {
		return nil, fmt.Errorf("status %d with no key set", reply.StatusCode)
	}
	var keys []crypto.PublicKey
	for _, published := range set.Keys {
		// A set may also hold keys of other kinds and for other uses.
		var jwk jose.JSONWebKey
		if jwk.UnmarshalJSON(published) == nil && jwk.Use != "enc" && strongEnough(jwk.Key) {
			keys = append(keys, jwk.Key)
		}
	}
	return keys, nil
}
