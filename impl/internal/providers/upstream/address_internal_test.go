package upstream

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Google is known by its issuer, which no test may contact. So this starts from the claims.
func TestADomainCountsOnlyForAnAddressThatTheProviderStandsBehind(t *testing.T) {
	t.Parallel()
	const (
		google, other = "https://accounts.google.com", "https://login.example"
		ann           = `"email":"ann@example.com"`
		verified      = ann + `,"email_verified":true`
	)
	yes, no := new(true), new(false)
	for what, c := range map[string]struct {
		issuer, idToken, userInfo string
		want                      *bool
	}{
		"a personal Google account":   {google, verified, verified, no},
		"one that says nothing":       {google, ann, ann, no},
		"another Google organisation": {google, verified + `,"hd":"example.org"`, verified, no},
		"the Google organisation":     {google, verified + `,"hd":"Example.com"`, verified, yes},
		"Gmail":                       {google, `"email":"ann@gmail.com","email_verified":true`, ``, yes},
		"Entra doubts":                {other, ann + `,"xms_edov":false`, verified, no},
		"Entra doubts in text":        {other, ann + `,"xms_edov":"0"`, ann, no},
		"Entra doubts in a number":    {other, ann + `,"xms_edov":0`, ann, no},
		"Entra is sure":               {other, ann + `,"xms_edov":"1"`, ann, yes},
		"a personal Microsoft one":    {other, ann + `,"tid":"9188040d-6c67-4c5b-b112-36a304b66dad"`, ann, no},
		"only the ID token doubts":    {other, ann + `,"email_verified":false`, verified, no},
		"another address is verified": {other, `"email":"ann@example.org","email_verified":true`, ann, no},
		"verified in text":            {other, ``, ann + `,"email_verified":"true"`, yes},
		"nobody says":                 {other, ann, ann, nil},
	} {
		var idToken, userInfo Claims
		require.NoError(t, json.Unmarshal([]byte("{"+c.idToken+"}"), &idToken))
		require.NoError(t, json.Unmarshal([]byte("{"+c.userInfo+"}"), &userInfo))
		person := oidcPerson(c.issuer, idToken, userInfo)
		assert.Equal(t, c.want, person.EmailVerified, what)
		assert.Equal(t, c.want != no, person.IsOn(AllowList{Domains: []string{"example.com", "gmail.com"}}), what)
	}
}
