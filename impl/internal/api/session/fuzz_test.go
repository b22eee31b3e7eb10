package session

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/impl/internal/platform/visitor"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

// FuzzListed checks that names come out of a path's list as they went in, commas and slashes too.
func FuzzListed(f *testing.F) {
	f.Add("a,b", "c/d", "")
	f.Add("100%", "é ü", "/")
	f.Add("https://idp.example/jane", "%2C", "?x=1,2")
	f.Fuzz(func(t *testing.T, first, second, end string) {
		address, err := url.ParseRequestURI("/authn/user/" + url.PathEscape(first) + "," + url.PathEscape(second) + end)
		if err != nil {
			return
		}
		items := listed(visitor.With(t.Context(), weburl.Base{}, nil, httptest.NewRecorder(), &http.Request{URL: address}))
		require.NotEmpty(t, items)
		if end == "" || end == "/" || end[0] == '?' {
			require.Equal(t, []string{first, second}, items)
		}
	})
}
