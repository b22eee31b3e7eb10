package visitor_test

import (
	"net/http/httptest"
	"net/netip"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/impl/internal/platform/visitor"
)

func TestAVisitorCannotChooseTheirAddress(t *testing.T) {
	proxies := visitor.Proxies{netip.MustParsePrefix("10.0.0.0/8")}
	for _, c := range []struct{ peer, forwarded, want string }{
		{"203.0.113.9", "198.51.100.1", "203.0.113.9"},
		{"10.0.0.1", "198.51.100.1, 203.0.113.9", "203.0.113.9"},
		{"10.0.0.1", "198.51.100.1, 203.0.113.9, 10.0.0.2", "203.0.113.9"},
		{"10.0.0.1", "198.51.100.1, nonsense", "10.0.0.1"},
	} {
		request := httptest.NewRequest("GET", "/", nil)
		request.RemoteAddr = c.peer + ":1234"
		request.Header.Set("X-Forwarded-For", c.forwarded)
		assert.Equal(t, c.want, proxies.Client(request).String(), "%+v", c)
	}
}
