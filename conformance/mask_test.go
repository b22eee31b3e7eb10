package conformance

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestMaskHidesSecretsAndKeepsTheRest(t *testing.T) {
	for text, masked := range map[string]string{
		`> Authorization: Bearer abc`:                      `> Authorization: Bearer ***`,
		`< Set-Cookie: webauthn=abc; Path=/`:               `< Set-Cookie: ***`,
		`{"id":"maya","password":"a \"b\" c"}`:             `{"id":"maya","password":"***"}`,
		`{\"client_secret\":\"abc\",\"name\":\"shop\"}`:    `{\"client_secret\":\"***\",\"name\":\"shop\"}`,
		`grant_type=refresh_token&refresh_token=abc&x=1`:   `grant_type=refresh_token&refresh_token=***&x=1`,
		`got eyJhbGciOiJFUzI1NiJ9.e30.c2ln instead`:        `got *** instead`,
		`{"code":"unauthorized"} {"code":"123456"} code=a`: `{"code":"unauthorized"} {"code":"***"} code=***`,
		`given a+b or a%2Bb`:                               `given *** or ***`,
	} {
		assert.Equal(t, masked, mask(text, []string{"a+b", ""}))
	}
}
