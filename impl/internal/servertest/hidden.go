package servertest

import (
	"encoding/base32"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// shortestSecret keeps a form of a secret from turning up by chance.
const shortestSecret = 7

// AssertHidden checks that a text, such as a Dump or a log, holds none of the secrets in any usual encoding.
// A plain search would pass on a secret that is stored as its raw bytes, or as base64 inside JSON.
func AssertHidden(tb testing.TB, text string, secrets ...string) {
	tb.Helper()
	assert.NotEmpty(tb, text, "the text to search")
	for _, secret := range secrets {
		if assert.GreaterOrEqual(tb, len(secret), shortestSecret, "the length of the secret %q", secret) {
			for _, form := range forms(secret) {
				assert.False(tb, strings.Contains(text, form), "the secret %q can be read, as %q", secret, form)
			}
		}
	}
}

func forms(secret string) (all []string) {
	quoted, _ := json.Marshal(secret)
	plain := []string{secret, string(quoted[1 : len(quoted)-1]), url.QueryEscape(secret)}
	for _, decode := range []func(string) ([]byte, error){
		base64.RawStdEncoding.DecodeString,
		base64.RawURLEncoding.DecodeString,
		base32.StdEncoding.WithPadding(base32.NoPadding).DecodeString,
		hex.DecodeString,
	} {
		if raw, err := decode(strings.TrimRight(secret, "=")); err == nil && len(raw) >= shortestSecret {
			plain = append(plain, string(raw))
		}
	}
	for _, one := range plain {
		all = append(all, one, hex.EncodeToString([]byte(one)))
		// Inside a longer text, base64 depends on where in a group of three bytes the secret starts.
		for skipped := range 3 {
			groups := []byte(one[skipped : len(one)-(len(one)-skipped)%3])
			if len(groups) >= shortestSecret-1 {
				all = append(all, base64.StdEncoding.EncodeToString(groups), base64.URLEncoding.EncodeToString(groups))
			}
		}
	}
	return all
}
