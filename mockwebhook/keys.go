package mockwebhook

import (
	"context"
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rsa"
	"encoding/base64"
	"fmt"
	"math/big"
	"slices"
	"sync"

	"github.com/postern-id/postern/gen/oauth"
)

// keySet holds the issuer's keys, and fetches them again for a kid that it lacks.
type keySet struct {
	mu   sync.Mutex
	byID map[string]crypto.PublicKey
}

func (s *keySet) find(ctx context.Context, config Config, id string) (crypto.PublicKey, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.byID[id] == nil {
		if err := s.fetch(ctx, config); err != nil {
			return nil, fmt.Errorf("fetch %s/v1/keys: %w", config.Issuer, err)
		}
	}
	if s.byID[id] == nil {
		return nil, fmt.Errorf("the issuer publishes no key %q", id)
	}
	return s.byID[id], nil
}

func (s *keySet) fetch(ctx context.Context, config Config) error {
	issuer, err := oauth.NewClientWithResponses(config.Issuer, oauth.WithHTTPClient(config.HTTPClient))
	if err != nil {
		return err
	}
	reply, err := issuer.GetKeysWithResponse(ctx)
	if err != nil {
		return err
	}
	if reply.JSON200 == nil {
		return fmt.Errorf("status %d", reply.StatusCode())
	}
	s.byID = map[string]crypto.PublicKey{}
	for _, key := range reply.JSON200.Keys {
		if key.Kty == "RSA" {
			s.byID[key.Kid] = &rsa.PublicKey{N: new(big.Int).SetBytes(decode(key.N)), E: int(new(big.Int).SetBytes(decode(key.E)).Int64())}
		} else if point, err := ecdsa.ParseUncompressedPublicKey(elliptic.P256(), slices.Concat([]byte{4}, decode(key.X), decode(key.Y))); err == nil {
			s.byID[key.Kid] = point
		}
	}
	return nil
}

func decode(field *string) []byte {
	if field == nil {
		return nil
	}
	decoded, _ := base64.RawURLEncoding.DecodeString(*field)
	return decoded
}
