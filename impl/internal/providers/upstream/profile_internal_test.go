package upstream

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheIDTokenFillsInWhatUserInfoLacks(t *testing.T) {
	t.Parallel()
	const (
		ann, bob = `"email":"ann@example.com"`, `"email":"bob@example.com"`
		yes, no  = `"email_verified":true`, `"email_verified":false`
	)
	for what, c := range map[string]struct{ userInfo, idToken, want string }{
		"userinfo wins":          {`"name":"Ann"`, `"name":"Old","upn":"a"`, `"name":"Ann","upn":"a"`},
		"null and empty lack":    {`"name":null,"upn":""`, `"name":"Ann","upn":"a"`, `"name":"Ann","upn":"a"`},
		"userinfo stays whole":   {`"aud":"x","name":null`, `"aud":"y","nonce":"n"`, `"aud":"x","name":null`},
		"a pair comes together":  {``, ann + "," + yes, ann + "," + yes},
		"the same address":       {`"email":"Ann@example.com"`, ann + "," + yes, `"email":"Ann@example.com",` + yes},
		"another address":        {bob, ann + "," + yes + `,"xms_edov":true`, bob},
		"a token's bare flag":    {bob, yes, bob},
		"userinfo's bare flag":   {yes, ann, ann},
		"against a token's word": {yes, ann + "," + no, ann + "," + no},
		"a doubt stays":          {no, ann + "," + yes, ann + "," + no},
		"another number": {
			`"phone_number":"1"`, `"phone_number":"2","phone_number_verified":true`, `"phone_number":"1"`,
		},
	} {
		var userInfo, idToken Claims
		require.NoError(t, json.Unmarshal([]byte("{"+c.userInfo+"}"), &userInfo))
		require.NoError(t, json.Unmarshal([]byte("{"+c.idToken+"}"), &idToken))
		profile, err := json.Marshal(oidcPerson("https://login.example", idToken, userInfo).Profile)
		require.NoError(t, err)
		assert.JSONEq(t, "{"+c.want+"}", string(profile), what)
	}
}
