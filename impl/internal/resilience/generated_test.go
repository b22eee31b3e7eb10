package resilience

import (
	"encoding/json"
	"hash/crc32"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/net/http/httpguts"
	"pgregory.net/rapid"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
)

// variant is one of the table's good requests, with some part of it generated.
type variant struct {
	request
	header, value string
}

var escapedPlaceholder = regexp.MustCompile(`%3C([a-z][\w.]*)%3E`)

// escaped encodes a text for a URL or a form, but for the things that it names.
func escaped(text string) string {
	return escapedPlaceholder.ReplaceAllString(strings.ReplaceAll(url.QueryEscape(text), "+", "%20"), "<$1>")
}

func withParameter(encoded, name, value string) string {
	others := slices.DeleteFunc(strings.Split(encoded, "&"), func(pair string) bool { return pair == "" || strings.HasPrefix(pair, name+"=") })
	return strings.Join(append(others, name+"="+escaped(value)), "&")
}

func variants(good request, spec *openapi3.Operation) *rapid.Generator[variant] {
	return rapid.Custom(func(t *rapid.T) variant {
		v := variant{request: good}
		switch {
		case spec.RequestBody != nil && !oneIn(t, 5):
			v.body = drawBody(t, good.body, spec.RequestBody.Value.Content)
		case len(spec.Parameters) > 0 && !oneIn(t, 10):
			v.disturb(t, rapid.SampledFrom(spec.Parameters).Draw(t, "parameter").Value)
		default:
			header := rapid.SampledFrom([]string{
				"User-Agent:", "Authorization:Bearer ", "Authorization:Basic ", "Cookie:webauthn=", "Content-Type:", "Accept:", "Origin:", "X-Original-URL:",
			}).Draw(t, "header")
			v.header, v.value, _ = strings.Cut(header+drawText(t), ":")
		}
		if !httpguts.ValidHeaderFieldValue(v.value) {
			v.value = escaped(v.value)
		}
		return v
	})
}

func (v *variant) disturb(t *rapid.T, parameter *openapi3.Parameter) {
	value := drawParameter(t, parameter.Schema.Value)
	path, query, _ := strings.Cut(v.line, "?")
	switch parameter.In {
	case openapi3.ParameterInHeader:
		v.header, v.value = parameter.Name, value
	case openapi3.ParameterInQuery:
		v.line = path + "?" + withParameter(query, parameter.Name, value)
	default:
		at := rapid.SampledFrom(placeholder.FindAllStringIndex(path, -1)).Draw(t, "segment")
		// A segment that is empty or all dots makes another path, and not another value.
		if strings.Trim(value, ".") == "" || value == "/" {
			value += "z"
		}
		list := rapid.SampledFrom([]string{"", path[at[0]:at[1]] + ","}).Draw(t, "list")
		v.line = v.line[:at[0]] + list + escaped(value) + v.line[at[1]:]
	}
}

func drawBody(t *rapid.T, good string, content openapi3.Content) string {
	if form := content[formType]; form != nil {
		names := slices.Collect(maps.Keys(form.Schema.Value.Properties))
		if len(names) == 0 {
			names = []string{"client_id", "scope", "state", "nonce", "max_age", "prompt", "id_token_hint", "code_challenge", "hook_context_custom_param.a"}
		}
		slices.Sort(names)
		for range rapid.IntRange(1, 2).Draw(t, "changes") {
			good = withParameter(good, rapid.SampledFrom(names).Draw(t, "field"), drawText(t))
		}
		return good
	}
	schema := content["application/json"].Schema.Value
	var raw map[string]json.RawMessage
	if json.Unmarshal([]byte(good), &raw) != nil {
		return "[" + drawJSON(t, "", schema.Items.Value) + "]"
	}
	fields := object{}
	for name, value := range raw {
		fields[name] = string(value)
	}
	fields.disturb(t, schema)
	return fields.String()
}

// admitted returns the callers for whom the table says that an operation succeeds, or else all.
func admitted(o operation, callers []caller) []caller {
	if some := slices.DeleteFunc(slices.Clone(callers), func(c caller) bool { return o.statusFor(c) >= 400 }); len(some) > 0 {
		return some
	}
	return callers
}

// madeUp matches what differs between two servers by chance: ports, keys and random names.
var madeUp = regexp.MustCompile(`127\.0\.0\.1(:|%3A)\d+(/r-\w+)?|[0-9a-f]{8}-[0-9a-f-]{27}|[A-Z2-7]{26}`)

// The draws are seeded and not shrunk: a server remembers, so a second try would not be the same test.
func TestGeneratedInputNeverGivesA500AndBothDatabasesAnswerAlike(t *testing.T) {
	for _, api := range probe.APIs() {
		t.Run(api, func(t *testing.T) {
			t.Parallel()
			var worlds []*world
			var callers [][]caller
			for _, engine := range []db.Engine{db.SQLite, db.Postgres} {
				w := newWorld(t, engine)
				w.Clock.Freeze() // Waits are quoted in answers.
				worlds, callers = append(worlds, w), append(callers, w.callers())
			}

			specs, statuses := specified(t, api), map[int]int{}
			for _, o := range operations[api] {
				generator := variants(o.request, specs[o.id])
				draws := effort(12, 300)
				if specs[o.id].RequestBody == nil {
					draws /= 3
				}
				for draw := range draws {
					v := generator.Example(int(crc32.ChecksumIEEE([]byte(o.line+o.body))) + draw)
					var replies []probe.Reply
					for i, w := range worlds {
						// From the end, where the machines are: a person is refused most names.
						able := admitted(o, callers[i])
						replies = append(replies, w.sendVariant(v, able[len(able)-1-draw%len(able)]))
					}
					first, last := replies[0], replies[1]
					statuses[first.Status]++
					const sent = "%.400q with %.600q and the header %s: %.100q"
					assert.Less(t, max(first.Status, last.Status), 500, sent, v.line, v.body, v.header, v.value)
					assert.Equal(t, outcome(first), outcome(last), sent, v.line, v.body, v.header, v.value)
				}
			}
			t.Logf("requests by status: %v", statuses)
			require.Positive(t, statuses[200], "generated input must reach the handlers")
			require.Positive(t, statuses[400], "generated input must break some rule")
		})
	}
}

func (w *world) sendVariant(v variant, c caller) probe.Reply {
	w.Helper()
	var options []probe.Option
	if v.header != "" {
		options = append(options, probe.Header(v.header, w.fill(v.value)))
	}
	reply := w.prepare(v.request, c, options...)()
	// Once throttled, a server would look at no more input.
	if reply.Status == 401 || reply.Status == 429 {
		for _, table := range []string{"counters", "broker_admin_attempts"} {
			_, err := w.DB().Exec(w.Ctx, `DELETE FROM `+table)
			w.Must(err)
		}
	}
	return reply
}

// answer is what two servers must agree on.
type answer struct {
	status  int
	refusal string
}

func outcome(reply probe.Reply) answer {
	if reply.Status < 400 {
		return answer{status: reply.Status}
	}
	return answer{reply.Status, madeUp.ReplaceAllString(reply.Body, "")}
}
