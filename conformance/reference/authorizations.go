package reference

import (
	"cmp"
	"crypto/rand"
	"maps"
	"net/url"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
)

// AuthorizationsPath is the collection of authorizations. Twinit's reference has only
// its JavaScript calls, so the routes follow the service's other REST pages.
const AuthorizationsPath = probe.NotificationRoot + "/authorization"

// project is a namespace with a secret in it.
type project struct {
	*probe.Probe
	namespace string
	secret    probe.Object
}

func newProject(p *probe.Probe) project {
	p.Helper()
	j := project{p, cmp.Or(p.Namespace, probe.Unique("ns")), probe.Object{"_name": probe.Unique("secret")}}
	call(p, "POST", probe.SecretsPath+"?nsfilter="+url.QueryEscape(j.namespace), []probe.Object{{
		"_name":        j.secret["_name"],
		"_value":       rand.Text(),
		"_namespaces":  []string{j.namespace},
		"_description": "For a conformance case",
		"_userType":    "system_" + j.namespace + "_secrets",
	}}).Succeeded()
	return j
}

func (j project) block(kind string) probe.Object {
	return map[string]probe.Object{
		"BASIC":   {"_basic": probe.Object{"_username": "crm", "_password": j.secret}},
		"HMAC":    {"_hmac": probe.Object{"_apiKey": "crm", "_secretKey": j.secret}},
		"API_KEY": {"_apiKey": probe.Object{"_header": "X-Key", "_value": j.secret}},
	}[kind]
}

func (j project) draft(kind string) probe.Object {
	body := probe.Object{"_namespaces": []any{j.namespace}, "_name": probe.Unique("auth"), "_type": kind}
	maps.Copy(body, j.block(kind))
	return body
}

func (j project) add(body probe.Object) (address string) {
	j.Helper()
	made := probe.Decode[struct {
		ID string `json:"_id"`
	}](call(j.Probe, "POST", AuthorizationsPath, body).Succeeded())
	return AuthorizationsPath + "/" + url.PathEscape(made.ID)
}

// named lists the authorizations with a body's name, narrowed by further name and value pairs.
func (j project) named(body probe.Object, pairs ...string) []probe.Object {
	j.Helper()
	name, _ := body["_name"].(string)
	query := probe.Values(append(pairs, "namespaces", j.namespace, "name", name)...).Encode()
	return probe.Decode[struct {
		List []probe.Object `json:"_list"`
	}](call(j.Probe, "GET", AuthorizationsPath+"?"+query, nil).Succeeded()).List
}

// holds checks that the one authorization with a body's name has all that the body says.
func (j project) holds(body probe.Object) {
	j.Helper()
	if found := j.named(body); assert.Len(j, found, 1, "authorizations named %s", body["_name"]) {
		assert.Equal(j, body, narrow(found[0], body))
	}
}

// narrow leaves out of a value, at any depth, the fields that another lacks.
func narrow(value, like any) any {
	fields, isObject := value.(probe.Object)
	wanted, _ := like.(probe.Object)
	if !isObject {
		return value
	}
	kept := probe.Object{}
	for name := range wanted {
		kept[name] = narrow(fields[name], wanted[name])
	}
	return kept
}

// Authorizations is Twinit's page on the authorizations of webhooks.
func Authorizations(must Rule) {
	must("an authorization of each type keeps its properties", func(p *probe.Probe) {
		j := newProject(p)
		for _, kind := range []string{"BASIC", "HMAC", "API_KEY"} {
			body := j.draft(kind)
			body["_description"] = "For the CRM"
			j.add(body)
			j.holds(body)
		}
	})

	must("an authorization has one namespace, a known type, and a name that is unique there", func(p *probe.Probe) {
		j := newProject(p)
		first := j.draft("HMAC")
		j.add(first)
		for field, wrong := range map[string]any{
			"_namespaces": []string{j.namespace, probe.Unique("ns")},
			"_type":       "DIGEST",
			"_name":       first["_name"],
		} {
			body := j.draft("HMAC")
			body[field] = wrong
			call(p, "POST", AuthorizationsPath, body).Refused()
		}
	})

	must("the description, type and properties of an authorization can be edited, but not its name", func(p *probe.Probe) {
		j := newProject(p)
		body := j.draft("BASIC")
		address := j.add(body)
		delete(body, "_basic")
		for _, change := range []probe.Object{
			{"_description": "Edited", "_type": "HMAC", "_hmac": j.block("HMAC")["_hmac"]},
			{"_hmac": probe.Object{"_apiKey": "another", "_secretKey": j.secret}},
		} {
			call(p, "PUT", address, change).Succeeded()
			maps.Copy(body, change)
			j.holds(body)
		}
		call(p, "PUT", address, probe.Object{"_name": probe.Unique("renamed")}) // It may be refused or passed over.
		j.holds(body)
	})

	must("a list of authorizations needs namespaces, and is narrowed by name and type", func(p *probe.Probe) {
		j := newProject(p)
		body := j.draft("HMAC")
		j.add(body)
		j.add(j.draft("HMAC"))
		assert.Len(p, j.named(body, "type", "HMAC"), 1)
		assert.Empty(p, j.named(body, "type", "BASIC"))
		call(p, "GET", AuthorizationsPath, nil).Refused()
	})

	must("a deleted authorization is no longer listed", func(p *probe.Probe) {
		j := newProject(p)
		body := j.draft("API_KEY")
		call(p, "DELETE", j.add(body), nil).Succeeded()
		assert.Empty(p, j.named(body))
	})
}
