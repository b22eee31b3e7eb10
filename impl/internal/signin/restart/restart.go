// Package restart lets a page lead on when the sign-in behind it is over.
//
// Logins and questions expire and work once, but their pages live on in tabs, bookmarks and the
// browser's history. So each page carries a ticket for the address that began it all. A ticket
// grants nothing and never expires: whoever follows it makes that request anew, with all its demands.
package restart

import (
	"context"
	"encoding/base64"
	"net/http"
	"time"

	"github.com/postern-id/postern/impl/internal/platform/vault"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

const (
	// Field is the ticket's name in addresses and forms.
	Field = "restart"
	// KeptPath is the page that follows the ticket which a browser keeps.
	KeptPath = "/login/again"

	// maxAddress keeps a reply's headers within the 4 KiB that nginx allows by default.
	maxAddress = 1700
	cookie     = "postern_restart"
	// keepFor is as long as the link in a mail works.
	keepFor = time.Hour

	label vault.Label = "restart"
)

// Point is where a sign-in can begin again.
type Point struct {
	// Address is trusted. A path is one of Postern's.
	Address string
	// Fresh says that it makes demands of the sign-in, which one made beforehand would not be held to.
	Fresh bool
}

// Ticket is a sealed Point, or "".
type Ticket string

// Seal returns "" for an address that is empty or too long to travel in another.
func (p Point) Seal(v *vault.Vault) Ticket {
	if p.Address == "" || len(p.Address) > maxAddress {
		return ""
	}
	var fresh byte
	if p.Fresh {
		fresh = 1
	}
	return Ticket(base64.RawURLEncoding.EncodeToString(v.Seal(label, append([]byte{fresh}, p.Address...))))
}

// Open reports false for anything that Seal did not make.
func (t Ticket) Open(v *vault.Vault) (Point, bool) {
	sealed, _ := base64.RawURLEncoding.DecodeString(string(t))
	plain, err := v.Unseal(label, sealed)
	if err != nil {
		return Point{}, false
	}
	return Point{Address: string(plain[1:]), Fresh: plain[0] == 1}, true
}

// AddTo returns an address with the ticket in its query.
func (t Ticket) AddTo(address string) string { return weburl.WithQuery(address, Field, string(t)) }

// Keep leaves the ticket in the visitor's browser, for when they come back from a mail or a provider.
func (t Ticket) Keep(ctx context.Context) {
	if t != "" {
		visitor.Of(ctx).SetCookie(&http.Cookie{Name: cookie, Value: string(t), MaxAge: int(keepFor.Seconds())})
	}
}

// Kept returns what Keep left.
func Kept(ctx context.Context) Ticket { return Ticket(visitor.Of(ctx).Cookie(cookie)) }
