package reference

import (
	"maps"
	"net/http"
	"path"
	"strings"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
)

// WebHooksPath is the collection of web hooks.
const WebHooksPath = "/api/v1/configuration/web-hooks"

// newHook is the body of a hook that no client uses, so it is never called. An empty value removes a field.
func newHook(pairs ...string) (body probe.Object, address string) {
	id := uuid.NewString()
	body = probe.Object{
		"id":                    id,
		"type":                  "CUSTOMIZE_TOKEN",
		"name":                  probe.Unique("hook"),
		"base_uri":              "https://hooks.example.com",
		"authentication_method": "JWT",
	}
	for name, values := range probe.Values(pairs...) {
		if body[name] = values[0]; values[0] == "" {
			delete(body, name)
		}
	}
	return body, WebHooksPath + "/" + id
}

func addHook(p *probe.Probe, pairs ...string) (body probe.Object, address string) {
	p.Helper()
	body, address = newHook(pairs...)
	call(p, "POST", WebHooksPath, body).Is(http.StatusCreated)
	return body, address
}

func listedHook(p *probe.Probe, id any) probe.Object {
	p.Helper()
	for _, hook := range probe.Decode[struct{ Result []probe.Object }](call(p, "GET", WebHooksPath, nil).Is(200)).Result {
		if hook["id"] == id {
			return hook
		}
	}
	return nil
}

// WebHooks is OneWelcome's Web Hooks Configuration API.
func WebHooks(must Rule) {
	must("a new web hook is answered with 201, its address and no body", func(p *probe.Probe) {
		body, address := newHook()
		created := call(p, "POST", WebHooksPath, body).Is(201)
		assert.True(p, strings.HasSuffix(created.Header.Get("Location"), address), "Location ends in %s", address)
		assert.Empty(p, created.Body)
	})

	must("a web hook of each type can be read and is listed", func(p *probe.Probe) {
		kinds := map[string]string{"CUSTOMIZE_TOKEN": "JWT", "DABP": "JWT", "USER_DETAILS_CUSTOMIZATION": "NONE"}
		for kind, method := range kinds {
			body, address := addHook(p, "type", kind, "authentication_method", method)
			assert.Subset(p, call(p, "GET", address, nil).Is(200).Object(), body)
			assert.Subset(p, listedHook(p, body["id"]), body, "in the list")
		}
	})

	must("a web hook needs no id of the caller's", func(p *probe.Probe) {
		body, _ := newHook("id", "")
		location := call(p, "POST", WebHooksPath, body).Is(201).Header.Get("Location")
		assert.Subset(p, call(p, "GET", WebHooksPath+"/"+path.Base(location), nil).Is(200).Object(), body)
	})

	must("the username of a web hook is returned, and its password is not", func(p *probe.Probe) {
		password := probe.Unique("unseen")
		_, address := addHook(p, "authentication_method", "BASIC", "username", "billing", "password", password)
		assert.Equal(p, "billing", call(p, "GET", address, nil).Is(200).Lacks(password).Object()["username"])
		call(p, "GET", WebHooksPath, nil).Is(200).Lacks(password)
	})

	must("PATCH of a web hook changes only the fields that are sent", func(p *probe.Probe) {
		body, address := addHook(p)
		change := probe.Object{"name": probe.Unique("renamed"), "type": "DABP"}
		call(p, "PATCH", address, change).Is(204)
		maps.Copy(body, change)
		assert.Subset(p, call(p, "GET", address, nil).Is(200).Object(), body)
	})

	must("a deleted web hook is not_found", func(p *probe.Probe) {
		body, address := addHook(p)
		call(p, "DELETE", address, nil).Is(204)
		call(p, "GET", address, nil).Is(404, "not_found")
		call(p, "PATCH", address, probe.Object{"name": "Renamed"}).Is(404, "not_found")
		call(p, "DELETE", address, nil).Is(404, "not_found")
		assert.Nil(p, listedHook(p, body["id"]))
	})

	must("a missing or wrong field of a web hook is an invalid_request that names it", func(p *probe.Probe) {
		for _, wrong := range [][]string{
			{"type", ""}, {"name", ""}, {"base_uri", ""}, {"authentication_method", ""},
			{"type", "SMS"}, {"authentication_method", "DIGEST"},
			{"username", "", "authentication_method", "BASIC", "password", "a password"},
			{"password", "", "authentication_method", "BASIC", "username", "billing"},
		} {
			body, _ := newHook(wrong...)
			call(p, "POST", WebHooksPath, body).Is(400, "invalid_request", wrong[0])
		}
		_, address := addHook(p)
		call(p, "PATCH", address, probe.Object{"type": "SMS"}).Is(400, "invalid_request", "type")
	})

	must("the id of another web hook is a conflict", func(p *probe.Probe) {
		first, _ := addHook(p)
		second, _ := newHook()
		second["id"] = first["id"]
		call(p, "POST", WebHooksPath, second).Is(409, "conflict")
	})

	must("replies about web hooks are not to be cached", func(p *probe.Probe) {
		body, address := newHook()
		for _, reply := range []probe.Reply{
			call(p, "POST", WebHooksPath, body),
			call(p, "GET", WebHooksPath, nil),
			call(p, "GET", address, nil),
			call(p, "PATCH", address, probe.Object{"name": probe.Unique("renamed")}),
			call(p, "DELETE", address, nil),
		} {
			assert.Contains(p, reply.Succeeded().Header.Get("Cache-Control"), "no-store", reply.Request.Method)
			assert.Equal(p, "no-cache", reply.Header.Get("Pragma"), reply.Request.Method)
		}
	})
}
