package returnto_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/impl/internal/platform/returnto"
)

// staysHome is a second reading of an address, as a browser's: a backslash is a
// slash, and the host is all that comes before the next of those, a ? or a #.
var staysHome = regexp.MustCompile(`^(/([^/\\]|$)|[hH][tT][tT][pP][sS]://[wW][iI][kK][iI]\.(?i:example)(:0*443|:)?([/\\?#]|$))`)

// FuzzReturns checks that no accepted address takes a browser to another origin.
func FuzzReturns(f *testing.F) {
	for _, address := range []string{
		"/", "/a?b=\\", "//other.example", "/\\other.example", "/\t/other.example", "https://wiki.example:443/a", "HTTPS://WIKI.example#a",
		"https://wiki.example@other.example", "https://other.example\\@wiki.example", "https://wiki.example.other.example", "https:wiki.example", "javascript:a",
		"https://wİki.example",
	} {
		f.Add(address)
	}
	returns := returnto.Origins{}.With("https://wiki.example")
	f.Fuzz(func(t *testing.T, address string) {
		if returns.Check("referrer", address) == nil {
			require.Regexp(t, staysHome, strings.NewReplacer("\t", "", "\n", "", "\r", "").Replace(address))
		}
	})
}
