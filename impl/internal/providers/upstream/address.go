package upstream

import (
	"slices"
	"strings"

	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

const (
	googleIssuer = "https://accounts.google.com"
	// personalTenant is where Entra keeps the Microsoft accounts that anyone can open, with any address.
	personalTenant = "9188040d-6c67-4c5b-b112-36a304b66dad"
)

// addressProven says whether an OIDC provider stands behind the address in claims, which are
// the sources merged. It is nil if the provider does not say. One doubt outweighs any assurance.
func addressProven(issuer string, claims Claims, sources ...Claims) *bool {
	email := claims.text("email")
	var says, assures bool
	for _, source := range sources {
		// Entra sends no email_verified, but xms_edov: whether the domain's owner vouches for the address.
		for _, name := range []string{"email_verified", "xms_edov"} {
			if _, has := source[name]; !has {
				continue
			}
			if !source.isTrue(name) {
				return new(false)
			}
			about := source.text("email")
			says, assures = true, assures || about == "" || sameAddress(about, email)
		}
	}
	switch {
	case issuer == googleIssuer:
		// A personal account keeps a company's address verified after its owner has left.
		hosted := []string{"gmail.com", "googlemail.com", weburl.LowerASCII(claims.text("hd"))}
		return new(assures && domainOf(email) != "" && slices.Contains(hosted, domainOf(email)))
	case says || claims.text("tid") == personalTenant:
		return new(assures)
	}
	return nil
}

func sameAddress(a, b string) bool { return weburl.LowerASCII(a) == weburl.LowerASCII(b) }

// domainOf is "" for a text that is no address.
func domainOf(email string) string {
	if at := strings.LastIndex(email, "@"); at > 0 {
		return weburl.LowerASCII(email[at+1:])
	}
	return ""
}
