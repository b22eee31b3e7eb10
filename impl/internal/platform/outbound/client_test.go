package outbound

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Only the test's own server is dialled.
func TestTheClientObeysThePolicyAndFollowsNoRedirect(t *testing.T) {
	server := httptest.NewServer(http.RedirectHandler("/again", http.StatusFound))
	defer server.Close()

	_, err := Policy{}.Client().Get(server.URL)
	assert.ErrorContains(t, err, "POSTERN_OUTBOUND_ALLOW")

	reply, err := Policy{Loopback: true}.Client().Get(server.URL)
	require.NoError(t, err)
	defer reply.Body.Close()
	assert.Equal(t, http.StatusFound, reply.StatusCode)
}
