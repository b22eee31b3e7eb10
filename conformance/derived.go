package conformance

import (
	"maps"
	"math/rand/v2"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
)

// derivedCases come from the specs alone, so a new operation has them at once.
func derivedCases() (all []Case) {
	for _, o := range Operations() {
		if o.Served() {
			all = append(all, Case{API: o.API, Rule: o.OperationID + " refuses what its spec rules out", Run: func(p *probe.Probe) {
				d := newDerivation(p, o)
				d.skipIfOff()
				if o.actsOnTheWhole() && !p.Disposable {
					d.caller = probe.Anonymous()
					d.wrongMethod()
					return
				}
				d.wrongMethod()
				d.wrongCredentials()
				d.wrongBody()
				// OAuth has rules of its own for its parameters, and cases to go with them.
				if o.API != "oauth" {
					d.wrongParameters()
					d.wrongFields()
				}
			}})
		}
	}
	return all
}

type derivation struct {
	*probe.Probe
	Operation
	client *http.Client
	caller probe.Credentials
}

func newDerivation(p *probe.Probe, o Operation) derivation {
	d := derivation{Probe: p, Operation: o, client: p.HTTP, caller: probe.Anonymous()}
	switch {
	case o.Accepts("clientSecret"):
		d.caller = p.Admin()
	case o.Accepts("brokerAdminToken") || strings.HasPrefix(o.Route, "/tokens"):
		d.caller = p.BrokerToken()
	case o.Accepts("clientCertificate"):
		d.client = p.Program()
	}
	return d
}

func (d derivation) send(s Sample, more ...probe.Option) probe.Reply {
	d.Helper()
	address, options := s.Request()
	return d.SendWith(d.client, s.Method, address, slices.Concat(options, []probe.Option{d.caller}, more)...)
}

func (d derivation) wrongMethod() {
	s := d.Sample()
	s.Method = http.MethodTrace
	assert.Contains(d, d.send(s).Is(http.StatusMethodNotAllowed).Header.Get("Allow"), d.Method)
}

// skipIfOff skips an operation that a setting can turn off, if the server says that it has. Any other 404 is a fault.
func (d derivation) skipIfOff() {
	missing := d.Responses.Status(http.StatusNotFound)
	if d.Method != http.MethodGet || missing == nil || !strings.HasSuffix(missing.Ref, "/Disabled") {
		return
	}
	reply := d.send(d.Sample())
	if said := turnedOff.FindString(reply.Body); reply.Status == http.StatusNotFound && said != "" {
		d.Skipf("the server says of %s: %s", d.Route, said)
	}
}

var turnedOff = regexp.MustCompile(`This path is off[^"]*`)

func (d derivation) wrongCredentials() {
	if d.Accepts("") {
		return
	}
	d.client = d.HTTP
	for _, caller := range []probe.Credentials{probe.Anonymous(), probe.Bearer("nonsense")} {
		d.send(d.Sample(), caller).Is(http.StatusUnauthorized)
	}
	if !d.Accepts("machineToken") {
		return
	}
	d.send(d.Sample(), d.TokenOf(d.NewPerson(), "openid")).Is(http.StatusForbidden)
	if slices.ContainsFunc(*d.Security, func(alternative openapi3.SecurityRequirement) bool { return len(alternative["machineToken"]) > 0 }) {
		unrelated := d.NewAPIClient("onegini_api_events")
		d.send(d.Sample(), unrelated.Basic()).Is(http.StatusForbidden)
		d.send(d.Sample(), unrelated.Bearer()).Is(http.StatusForbidden)
	}
}

func (d derivation) wrongBody() {
	mediaType, schema := d.Body()
	if schema == nil {
		return
	}
	d.send(d.Sample(), probe.Body(mediaType, strings.Repeat("x", 1<<20+1)), probe.Header("Expect", "100-continue")).Is(http.StatusRequestEntityTooLarge)
	malformed := []string{"a=%zz", "a=%00"}
	if mediaType == jsonType {
		malformed = []string{`{"a":`, `{} {}`, "{\"a\":\"\xff\"}", strings.Repeat("[", 65) + strings.Repeat("]", 65)}
	}
	for _, body := range malformed {
		d.send(d.Sample(), probe.Body(mediaType, body)).Is(http.StatusBadRequest)
	}
}

func (d derivation) wrongParameters() {
	for _, input := range d.Inputs() {
		var values []string
		if input.In != openapi3.ParameterInHeader {
			values = append(values, withNUL())
		}
		if input.Required && input.In != openapi3.ParameterInPath {
			values = append(values, "")
		}
		if schema := input.Schema.Value; schema.MaxLength != nil {
			values = append(values, strings.Repeat("x", int(*schema.MaxLength)+1))
		} else if schema.Type.Is("integer") {
			values = append(values, "1.5", strconv.Itoa(int(*schema.Min)-1), strconv.Itoa(int(*schema.Max)+1))
		}
		for _, value := range values {
			d.send(d.Sample().With(input.Name, value)).Is(http.StatusBadRequest, input.Name)
		}
	}
}

func (d derivation) wrongFields() {
	mediaType, schema := d.Body()
	if schema == nil {
		return
	}
	for _, wrong := range violations(schema, mediaType == jsonType) {
		s := d.Sample()
		s.Content = wrong.value
		d.send(s).Is(http.StatusBadRequest, wrong.field)
	}
}

// withNUL names nothing even to a server that cuts it short.
func withNUL() string { return unusedName() + "\x00b" }

// violation is a value that breaks a schema in one place.
type violation struct {
	field string
	value any
}

// violations breaks each rule of a schema in turn. Without typed, every value is text, as in a form.
func violations(schema *openapi3.Schema, typed bool) (all []violation) {
	schema = plain(schema)
	add := func(value any) { all = append(all, violation{value: value}) }
	switch {
	case !typed || schema.Type == nil:
	case schema.Type.Is("string"):
		add(100_000_000_000_000 + rand.Int64N(1<<50)) // Taken as text, it is still nobody's id.
	default:
		add("text")
	}
	switch {
	case len(schema.Enum) > 0 && schema.Type.Is("boolean"):
		add(schema.Enum[0] != true)
	case len(schema.Enum) > 0:
		add("NOT_IN_THE_LIST")
	case schema.Type.Is("string"):
		add(withNUL())
	}
	if schema.MinLength > 0 && typed {
		add("")
	}
	if schema.MaxLength != nil {
		add(strings.Repeat("x", int(*schema.MaxLength)+1))
	}
	if schema.Min != nil {
		add(*schema.Min - 1)
	}
	if schema.Max != nil {
		add(*schema.Max + 1)
	}
	if schema.Items != nil {
		if schema.MinItems > 0 {
			add([]any{})
		}
		if schema.MaxItems != nil {
			add(slices.Repeat([]any{least(schema.Items.Value)}, int(*schema.MaxItems)+1))
		}
		for _, wrong := range violations(schema.Items.Value, typed) {
			all = append(all, violation{wrong.field, []any{wrong.value}})
		}
	}
	return append(all, fieldViolations(schema, typed)...)
}

func fieldViolations(schema *openapi3.Schema, typed bool) (all []violation) {
	valid, _ := least(schema).(probe.Object)
	for _, name := range schema.Required {
		without := maps.Clone(valid)
		delete(without, name)
		all = append(all, violation{name, without})
	}
	for _, name := range slices.Sorted(maps.Keys(schema.Properties)) {
		for _, wrong := range violations(schema.Properties[name].Value, typed) {
			with := maps.Clone(valid)
			with[name] = wrong.value
			all = append(all, violation{name, with})
		}
	}
	return all
}
