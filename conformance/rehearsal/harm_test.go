package rehearsal_test

import (
	"encoding/json"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance"
	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/conformance/rehearsal"
)

// deployment is a stage as the run command sees a server that somebody needs.
func deployment(stage *rehearsal.Stage) probe.Target {
	target := stage.Target
	target.KeepData, target.Disposable = false, false
	return target
}

func caseWith(t *testing.T, rule string) conformance.Case {
	t.Helper()
	cases := conformance.Cases()
	at := slices.IndexFunc(cases, func(c conformance.Case) bool { return strings.Contains(c.Rule, rule) })
	require.GreaterOrEqual(t, at, 0, "a case with the rule")
	return cases[at]
}

var (
	// ownName is from probe.Unique, a long number or text that stands in for one, or an id that the server made.
	ownName = regexp.MustCompile(`(?i)(-|none_|conformance_)[a-z2-7]{10}|\d{15}|x{21}|[0-9a-f-]{36}`)
	// selectors are the fields by which a body chooses what it changes.
	selectors = []string{"id", "ID", "sub", "client_id", "scope_id"}
)

// A server that fails is sent a part of what a sound one is, so this covers any way to fail.
func TestTheSuiteWritesOnlyToWhatItHasMade(t *testing.T) {
	t.Parallel()
	target := deployment(rehearsal.Start(probe.New(t, probe.Target{}), "https", adminEnabled...))
	var mu sync.Mutex
	var writes int
	target.Observe = func(e probe.Exchange) {
		if e.Request == nil || e.Request.Method == http.MethodGet || e.API == "" || e.API == "oauth" {
			return
		}
		mu.Lock()
		defer mu.Unlock()
		writes++
		for _, name := range namesWrittenTo(e) {
			assert.Regexp(t, ownName, name, "%s %s %.200s", e.Request.Method, e.Request.URL.Path, e.RequestBody)
		}
	}
	conformance.RunAll(target, conformance.Cases(), 4, func(result conformance.Result) {
		assert.Empty(t, strings.Join(result.Failures, "\n\n"), "%s: %s", result.API, result.Rule)
	})
	assert.Greater(t, writes, 1000)
}

func namesWrittenTo(e probe.Exchange) (names []string) {
	path := e.Request.URL.Path
	var fields map[string]any
	decoder := json.NewDecoder(strings.NewReader(string(e.RequestBody)))
	decoder.UseNumber()
	_ = decoder.Decode(&fields) // Many bodies are no JSON object.
	for name, value := range fields {
		text, _ := json.Marshal(value)
		switch {
		case strings.HasPrefix(path, "/settings") && value != nil:
			names = append(names, name)
		case slices.Contains(selectors, name) && value != nil && regexp.MustCompile(`\w`).Match(text):
			names = append(names, string(text))
		}
	}
	operations := conformance.Operations()
	route := operations[slices.IndexFunc(operations, func(o conformance.Operation) bool {
		return o.API == e.API && o.OperationID == e.OperationID
	})].Route
	wholeCollection := regexp.MustCompile(`/(user|attribute|signing-keys)$`).MatchString(route)
	if wholeCollection || strings.Contains(route, "{") && !strings.Contains(route, "/session/") {
		names = append(names, path)
	}
	return names
}

func TestAServerThatAcceptsAnySettingIsLeftAsItWas(t *testing.T) {
	t.Parallel()
	proxy := startFaultyProxy(t)
	saved := map[string]any{}
	proxy.plant(func(c *call) reply {
		if !matches(c.Request, "POST /settings") {
			return c.forward()
		}
		proxy.mu.Lock()
		defer proxy.mu.Unlock()
		_ = json.Unmarshal([]byte(c.body), &saved)
		maps.DeleteFunc(saved, func(_ string, value any) bool { return value == "" || value == nil })
		return reply{http.StatusOK, http.Header{"Content-Type": {"application/json"}}, `{"status":"ok"}`}
	})
	assert.True(t, conformance.Run(deployment(proxy.stage), caseWith(t, "an update keeps unknown keys")).Failed())
	assert.Empty(t, saved)
}

func TestWhatAServerCreatesInsteadOfRefusingIsRemoved(t *testing.T) {
	t.Parallel()
	proxy := startFaultyProxy(t)
	s := proxy.stage
	for rule, collection := range map[string]struct{ create, body, list string }{
		"createWebHook refuses": {
			"POST /api/v1/configuration/web-hooks",
			`{"type":"DABP","name":"n","base_uri":"https://hooks.example","authentication_method":"JWT"}`,
			"/api/v1/configuration/web-hooks",
		},
		"createIdentity refuses": {"POST /identities", "", "/authn/user"},
	} {
		before := s.Send("GET", collection.list, s.Admin()).Is(200).Body
		proxy.plant(func(c *call) reply {
			if matches(c.Request, collection.create) {
				c.SetBasicAuth(s.ClientID, s.ClientSecret)
				if collection.body != "" {
					c.body, c.ContentLength = collection.body, int64(len(collection.body))
				}
			}
			return c.forward()
		})
		assert.True(t, conformance.Run(deployment(s), caseWith(t, rule)).Failed(), rule)
		assert.Equal(t, before, s.Send("GET", collection.list, s.Admin()).Is(200).Body, rule)
	}
}
