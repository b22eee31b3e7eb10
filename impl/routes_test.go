package impl_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/impl/internal/servertest"
)

func TestAWrongPathOrMethodUnderAJSONAPIIsAnsweredInJSON(t *testing.T) {
	s := servertest.One(t, servertest.BrokerAdmin(t))
	for root, route := range map[string]string{
		"/notificationsvc":      "/api/v1/event",
		"/passportsvc":          "/api/v1/secrets",
		"/api/v1/configuration": "/web-hooks",
		"/api":                  "/identities",
		"/identities":           "/authenticate",
		"/challenges":           "/verify",
		"/requests":             "/new/someone",
		"/tokens":               "/create",
		"/settings":             "/fetch",
		"/oauth":                "/v1/keys",
	} {
		for path, statuses := range map[string][]int{root + "/no/such": {404}, root + route: {405}, root: {404, 405}} {
			reply := s.Send("TRACE", path)
			assert.Contains(t, statuses, reply.Status, path)
			assert.Contains(t, reply.Header.Get("Content-Type"), "application/json", path)
		}
	}
	s.Send("GET", "/no/such").Is(404, "There is no page")
}
