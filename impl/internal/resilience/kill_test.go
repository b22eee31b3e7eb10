package resilience

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/db/dbtest"
	"github.com/postern-id/postern/impl/internal/servertest"
	"github.com/postern-id/postern/mockwebhook"
)

// traces counts the rows that bear one name, by table or by type of event.
type traces map[string]int

// write is a request, in which @ stands for a name, and the rows that it adds or removes.
type write struct {
	method, path, body string
	changes            traces
}

// stories are series of writes. Each write touches several rows, so that half of one would show.
var stories = [][]write{
	{
		{"POST", "/identities", `{"id":"@"}`, traces{"identities": 1, "identity.created": 1}},
		{"PUT", "/authn/user/@/attribute/red,green", "", traces{"memberships": 2, "group.updated": 2}},
		{"DELETE", "/authn/user/@", "", traces{"identities": -1, "memberships": -2, "identity.deleted": 1}},
	},
	{
		{"PUT", "/authn/user/@a,@b,@c", "", traces{"identities": 3, "identity.created": 3}},
		{"DELETE", "/authn/user/@a,@c", "", traces{"identities": -2, "identity.deleted": 2}},
	},
	{
		{"POST", "/api/v1/configuration/api-clients", `{"client_id":"@","name":"n","client_secret":"s","scopes":["read:identity","update:identity"]}`,
			traces{"clients": 1, "client_scopes": 2, "client.created": 1}},
		{"PATCH", "/api/v1/configuration/api-clients/@", `{"scopes":["read:identity","delete:identity","logout:identity"]}`,
			traces{"client_scopes": 1, "client.updated": 1}},
	},
	{
		{"POST", probe.SecretsPath + "?nsfilter=shop", `[{"_name":"@a","_value":"v"},{"_name":"@b","_value":"v"}]`, traces{"secrets": 2, "secret.created": 2}},
		{"POST", probe.NotificationRoot + "/event", `{"_namespaces":["shop"],"_type":"order.paid","_data":{"order":"@"}}`, traces{"order.paid": 1, "deliveries": 1}},
		{"POST", probe.NotificationRoot + "/event", `{"_namespaces":["shop"],"_type":"order.sent","_data":{"order":"@"}}`, traces{"order.sent": 1, "deliveries": 1}},
	},
}

// signInStory is told by one writer only, because its hashes would leave little time for the rest.
var signInStory = []write{
	{"POST", "/identities", `{"id":"@","password":"first"}`, traces{"identities": 1, "identity.created": 1}},
	{"POST", "/authn/session", "username=@&password=first", traces{"sessions": 1, "login.succeeded": 1}},
	{"PUT", "/identities/password", `{"id":"@","password":"second"}`, traces{"sessions": -1, "session.ended": 1, "identity.password_changed": 1}},
}

const everyTrace = `
	SELECT 'identities' AS kind, id AS text FROM identities
	UNION ALL SELECT 'memberships', i.id FROM memberships m JOIN identities i ON i.key = m.identity_key
	UNION ALL SELECT 'sessions', i.id FROM sessions s JOIN identities i ON i.key = s.identity_key
	UNION ALL SELECT 'clients', id FROM clients
	UNION ALL SELECT 'client_scopes', c.id FROM client_scopes s JOIN clients c ON c.key = s.client_key
	UNION ALL SELECT 'secrets', name FROM secrets
	UNION ALL SELECT 'deliveries', e.data FROM deliveries d JOIN events e ON e.key = d.event_key
	UNION ALL SELECT type, data FROM events`

// telling is how far one story got under one name. The write after the acknowledged ones was cut off.
type telling struct {
	name         string
	story        []write
	acknowledged int
}

var tellingName = regexp.MustCompile(`told-\d+`)

func after(writes []write) traces {
	sum := traces{}
	for _, w := range writes {
		for kind, change := range w.changes {
			sum[kind] += change
		}
	}
	maps.DeleteFunc(sum, func(_ string, count int) bool { return count == 0 })
	return sum
}

func TestAKillLosesNoAcknowledgedWriteAndLeavesNoneHalfDone(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, engine db.Engine) {
		source := dbtest.Migrated(t, engine)
		p := servertest.StartProcess(t, servertest.InstallationOn(t, source))
		p.Send("PUT", "/authn/attribute/red,green", p.Admin()).Is(200)
		var delivered sync.Map
		p.Subscribe("shop", "*").Answer(func(call mockwebhook.Call) mockwebhook.Reply {
			delivered.Store(call.Header.Get("Webhook-Id"), true)
			return mockwebhook.Reply{}
		})

		random, rounds := rand.New(rand.NewPCG(6, 9)), effort(3, 50)
		var told []telling
		var names atomic.Int64
		for range rounds {
			told = append(told, writeUntilKilled(t, p, &names, 1+random.Int64N(200))...)
			servertest.AgeLeases(t, source)
			p.Start()
			checkTraces(t, source, told)
		}

		published := selectFrom[string](t, source, `SELECT key FROM events WHERE namespace = 'shop'`)
		require.NotEmpty(t, published)
		for _, id := range published {
			p.Eventually("the delivery of "+id, func() bool { _, ok := delivered.Load(id); return ok })
		}
		if engine == db.SQLite {
			assert.Equal(t, []string{"ok"}, selectFrom[string](t, source, `PRAGMA integrity_check`))
		}
		var acknowledged, cutOff int
		for _, telling := range told {
			acknowledged += telling.acknowledged
			cutOff += min(1, len(telling.story)-telling.acknowledged)
		}
		t.Logf("%d kills, %d writes acknowledged, %d unanswered, %d events delivered", rounds, acknowledged, cutOff, len(published))
	})
}

// writeUntilKilled kills the process once it has acknowledged some writes, with others at every stage.
func writeUntilKilled(t *testing.T, p *servertest.Process, names *atomic.Int64, killAt int64) (told []telling) {
	var mu sync.Mutex
	var writers sync.WaitGroup
	var acknowledged atomic.Int64
	due := make(chan struct{})
	kill := sync.OnceFunc(func() { close(due) })

	tell := func(story []write) (finished bool) {
		current := telling{name: fmt.Sprint("told-", names.Add(1)), story: story}
		defer func() {
			mu.Lock()
			defer mu.Unlock()
			told = append(told, current)
		}()
		named := strings.NewReplacer("@", current.name).Replace
		for _, w := range story {
			status, body, err := try(p.HTTP, w.method, p.URL(named(w.path)), p.Admin(), payload(named(w.body)))
			if err != nil {
				assert.GreaterOrEqual(t, acknowledged.Load(), killAt, "no answer before the kill: %v", err)
				return false
			}
			if !assert.Less(t, status, 300, "%s %s: %s", w.method, w.path, body) {
				return false
			}
			if current.acknowledged++; acknowledged.Add(1) == killAt {
				kill()
			}
		}
		return true
	}
	for writer := range 8 {
		writers.Go(func() {
			defer kill()
			for turn := writer; ; turn++ {
				story := stories[turn%len(stories)]
				if writer == 0 {
					story = signInStory
				}
				if !tell(story) {
					return
				}
			}
		})
	}
	<-due
	p.Kill()
	writers.Wait()
	return told
}

func checkTraces(t *testing.T, source db.Source, told []telling) {
	t.Helper()
	found := map[string]traces{}
	for _, telling := range told {
		found[telling.name] = traces{}
	}
	for _, row := range selectFrom[struct{ Kind, Text string }](t, source, everyTrace) {
		if name := tellingName.FindString(row.Text); name != "" {
			found[name][row.Kind]++
		}
	}
	for _, telling := range told {
		without := after(telling.story[:telling.acknowledged])
		with := after(telling.story[:min(telling.acknowledged+1, len(telling.story))])
		require.Contains(t, []traces{without, with}, found[telling.name],
			"the rows of %s, after %d acknowledged writes of %v", telling.name, telling.acknowledged, telling.story)
	}
}

// selectFrom keeps no connection: with one open, SQLite would have nothing to recover after a kill.
func selectFrom[Row any](t *testing.T, source db.Source, query string) (rows []Row) {
	t.Helper()
	d, err := db.Open(t.Context(), source)
	require.NoError(t, err)
	defer d.Close()
	require.NoError(t, d.Select(t.Context(), &rows, query))
	return rows
}
