package upstream

import (
	"maps"
	"slices"
)

// protocolClaims describe an ID token or its sign-in, and not the person. The last row is Microsoft's.
var protocolClaims = []string{
	"iss", "aud", "azp", "exp", "iat", "nbf", "jti", "typ", "cnf", "nonce", "at_hash", "c_hash", "s_hash", "rt_hash",
	"auth_time", "acr", "amr", "sid", "session_state", "_claim_names", "_claim_sources",
	"aio", "rh", "uti", "ver",
}

// assurances name, for a claim, those that say whether its value is proven.
var assurances = map[string][]string{
	"email":        {"email_verified", "xms_edov"},
	"phone_number": {"phone_number_verified"},
}

// filledIn returns userinfo with what it lacks taken from the ID token. AD FS puts only sub in userinfo.
func filledIn(userInfo, idToken Claims) Claims {
	profile, spare := Claims{}, maps.Clone(idToken)
	maps.Copy(profile, userInfo)
	for about, flags := range assurances {
		for _, flag := range flags {
			// An assurance holds only for the value that it came with.
			switch {
			case userInfo.has(about) && !sameAddress(userInfo.text(about), idToken.text(about)):
				delete(spare, flag)
			case !userInfo.has(about) && idToken.has(about) && userInfo.isTrue(flag):
				delete(profile, flag)
			}
		}
	}
	for name, value := range spare {
		if !profile.has(name) && !slices.Contains(protocolClaims, name) {
			profile[name] = value
		}
	}
	return profile
}
