package conformance

import (
	"net/url"
	"strings"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
)

// manage calls the management routes as the target's API client.
func manage(p *probe.Probe, method, path string, options ...probe.Option) probe.Reply {
	p.Helper()
	return p.Send(method, "/authn"+path, append(options, p.Admin())...)
}

func names(reply probe.Reply) []string { return probe.Decode[[]string](reply.Is(200)) }

func userRules(must rule) {
	must("an empty id in a path does not lead to another route", func(p *probe.Probe) {
		person := p.NewPerson()
		for _, path := range []string{"/user//attribute", "/user/./attribute", "/user/%2F", "/user/" + person.ID + "/attribute/.."} {
			p.Send("GET", "/authn"+path, p.Admin()).Is(404, "empty")
		}
		assert.NotEmpty(p, p.Send("GET", "/oauth//v1/keys").Header.Get("Location"), "a base address with a final slash")
	})

	must("users and groups are made, found and deleted by lists, all or none", func(p *probe.Probe) {
		for _, collection := range []string{"/user", "/attribute"} {
			plain, odd := probe.Unique("name"), probe.Unique("a,b+c/é %41")
			both := collection + "/" + plain + "," + strings.ReplaceAll(url.PathEscape(odd), ",", "%2C")
			// One by one, since a list with an unknown name deletes nothing.
			for name := range strings.SplitSeq(strings.TrimPrefix(both, collection+"/")+",client:"+plain, ",") {
				p.DeleteLater(collection + "/" + name)
			}
			manage(p, "PUT", both+",client:"+plain).Is(400)
			manage(p, "GET", collection+"/"+plain).Is(404)
			assert.Equal(p, []string{plain, odd}, names(manage(p, "PUT", both+","+strings.ToUpper(plain))))
			assert.Equal(p, []string{plain, odd}, names(manage(p, "PUT", both+"/")))
			assert.Subset(p, names(manage(p, "GET", collection)), []string{plain, odd})

			manage(p, "DELETE", both+",no-"+plain).Is(404)
			if p.Disposable { // A wrong server may take an empty list for everybody.
				assert.Empty(p, names(manage(p, "PUT", collection)))
				manage(p, "DELETE", collection).Is(204)
			}
			assert.Equal(p, []string{plain, odd}, names(manage(p, "GET", both)))
			manage(p, "DELETE", both).Is(204)
			manage(p, "GET", both).Is(404)
		}
	})

	must("a user's id and a group's name are never the same", func(p *probe.Probe) {
		group, person := p.NewGroup(), p.NewPerson()
		p.DeleteLater("/user/" + strings.ToUpper(group))
		p.DeleteLater("/attribute/" + person.ID)
		manage(p, "PUT", "/user/"+strings.ToUpper(group)).Is(409)
		asAdmin(p, "POST", "/identities", `{"id":"`+group+`"}`).Is(409)
		manage(p, "PUT", "/attribute/"+person.ID).Is(409)
		if p.Disposable {
			manage(p, "DELETE", "/attribute/admins").Is(409)
		}
	})

	must("groups nest, cycles do no harm, and a change shows at the next request and in the next token", func(p *probe.Probe) {
		person, client := p.NewPerson(), p.NewWebClient()
		team, division, company, below := p.NewGroup(person), p.NewGroup(), p.NewGroup(), p.NewGroup()
		browser, tokens := p.SignedIn(person), client.SignIn(person, "scope", "openid groups")
		for child, parents := range map[string]string{below: team, team: division, division: company + "," + team, company: company} {
			manage(p, "PUT", "/attribute/"+child+"/implies/"+parents).Is(200)
		}
		assert.ElementsMatch(p, []string{person.ID, team, division, company}, browser.Attributes())
		assert.ElementsMatch(p, []string{team, division, company}, p.Claims(client.Refresh(tokens.Refresh).Tokens().ID)["groups"])
		assert.Equal(p, []string{team}, names(manage(p, "GET", "/user/"+person.ID+"/attribute")))

		manage(p, "DELETE", "/attribute/"+division).Is(204)
		assert.ElementsMatch(p, []string{person.ID, team}, browser.Attributes())
		manage(p, "DELETE", "/user/"+person.ID+"/attribute/"+team).Is(204)
		assert.Equal(p, []string{person.ID}, browser.Attributes())
		manage(p, "DELETE", "/user/"+person.ID).Is(204)
		browser.Session().Is(404)
	})

	must("a membership or nesting with an unknown part is 404, and changes nothing", func(p *probe.Probe) {
		group, unknown := p.NewGroup(), probe.Unique("unknown")
		p.DeleteLater("/user/" + unknown)
		p.DeleteLater("/attribute/" + unknown)
		for known, missing := range map[string]string{
			"/user/" + p.NewPerson().ID + "/attribute": "/user/" + unknown + "/attribute",
			"/attribute/" + p.NewGroup() + "/implies":  "/attribute/" + unknown + "/implies",
		} {
			for _, method := range []string{"GET", "PUT", "DELETE"} {
				manage(p, method, missing).Is(404)
				manage(p, method, missing+"/"+group).Is(404)
				manage(p, method, known+"/"+group+","+unknown).Is(404)
			}
			manage(p, "GET", known+"/"+group).Is(404)
			manage(p, "DELETE", known+"/"+group).Is(404)
			assert.Equal(p, []string{group}, names(manage(p, "PUT", known+"/"+group)))
			assert.Empty(p, names(manage(p, "PUT", known)))
			manage(p, "DELETE", known).Is(204)
			assert.Equal(p, []string{group}, names(manage(p, "GET", known+"/"+group)))
			manage(p, "DELETE", known+"/"+group).Is(204)
			assert.Empty(p, names(manage(p, "GET", known)))
		}
	})

	must("a member of admins manages by cookie, and anyone else sees only their own", func(p *probe.Probe) {
		person, other := p.NewPerson(), p.NewPerson()
		own, foreign := p.NewGroup(person), p.NewGroup()
		administrator, browser := p.SignedIn(p.NewAdministrator()), p.SignedIn(person)
		for path, status := range map[string]int{
			"/user/" + person.ID: 200, "/user/" + person.ID + "/attribute": 200, "/attribute/" + own + "/implies": 200,
			"/user": 403, "/user/" + person.ID + "," + other.ID: 403, "/user/" + other.ID + "/attribute": 403, "/attribute": 403, "/attribute/" + foreign + "/implies": 403,
		} {
			p.Send("GET", "/authn"+path).Is(401)
			browser.Send("GET", "/authn"+path).Is(status)
			administrator.Send("GET", "/authn"+path).Is(200)
		}
		browser.Send("PUT", "/authn/user/"+person.ID+"/attribute/admins").Is(403)
		browser.Send("PUT", "/authn/attribute/"+own+"/implies/admins").Is(403)
		administrator.Send("PUT", "/authn/user/"+person.ID+"/attribute/"+foreign, probe.Header("Origin", "https://other.example")).Is(403)
		administrator.Send("PUT", "/authn/user/"+person.ID+"/attribute/"+foreign).Is(200)
	})

	must("a person changes or removes their own password with the old one, and their other sessions end", func(p *probe.Probe) {
		person := p.NewPerson()
		browser, elsewhere := p.SignedIn(person), p.SignedIn(person)
		for _, method := range []string{"PUT", "DELETE"} {
			browser.Send(method, "/authn/password", probe.Form("password", "new")).Is(403)
			browser.Send(method, "/authn/password", probe.Form("password", "new", "old_password", "wrong")).Is(403)
			browser.Send(method, "/authn/password/"+p.NewPerson().ID, probe.Form("old_password", person.Password)).Is(403)
		}
		browser.Send("PUT", "/authn/password", probe.Form("password", "new", "old_password", person.Password)).Is(200, `{"`+person.ID+`":true}`)
		browser.Session().Is(200)
		elsewhere.Session().Is(404)

		browser.Send("DELETE", "/authn/password", probe.Form("old_password", "new")).Is(204)
		for _, password := range []string{"new", ""} {
			elsewhere.LogIn(probe.Person{ID: person.ID, Password: password}).Is(401)
		}
		for range 10 {
			browser.Send("PUT", "/authn/password", probe.Form("old_password", "wrong")).Is(403)
		}
		for _, method := range []string{"PUT", "DELETE"} {
			browser.Send(method, "/authn/password", probe.Form("old_password", "new")).Is(429)
		}
	})

	must("an administrator sets, generates and removes passwords, all or none", func(p *probe.Probe) {
		first, second := p.NewPerson(), p.NewPerson()
		both := "/password/" + first.ID + "," + second.ID
		p.DeleteLater("/user/no-" + first.ID)
		manage(p, "PUT", both+",no-"+first.ID, probe.Form("password", "new")).Is(404)
		manage(p, "PUT", both, probe.Form("password", "new", "old_password", first.Password)).Is(403)
		// Not as the target's client, whose id a wrong server may take for a person's.
		p.Send("PUT", "/authn/password", p.NewAPIClient(adminScope).Basic()).Is(400)
		p.SignedIn(first)

		generated := probe.Decode[map[string]string](manage(p, "PUT", both).Is(200))
		assert.Regexp(p, `^[A-Za-z0-9]{10}$`, generated[first.ID])
		assert.NotEqual(p, generated[first.ID], generated[second.ID])

		manage(p, "DELETE", "/password/"+first.ID).Is(204)
		manage(p, "DELETE", "/password/"+second.ID+","+first.ID).Is(404)
		p.SignedIn(probe.Person{ID: second.ID, Password: generated[second.ID]})

		own := p.SignedIn(p.NewAdministrator())
		own.Send("DELETE", "/authn/password").Is(204)
		own.Send("DELETE", "/authn/password").Is(404)
	})

	must("a user or group that is made or changed here is one event, as through any other API", func(p *probe.Probe) {
		subscriber, id := p.Subscribe("postern", "identity.*", "group.*"), probe.Unique("person")
		p.DeleteLater("/user/" + id)
		for range 2 {
			manage(p, "PUT", "/user/"+id).Is(200)
		}
		group := p.NewGroup(probe.Person{ID: id})
		manage(p, "PUT", "/password/"+id).Is(200)
		p.EnableTOTP(probe.Person{ID: id})
		manage(p, "DELETE", "/attribute/"+group).Is(204)
		manage(p, "DELETE", "/user/"+id).Is(204)
		assert.Equal(p, []string{"identity.created", "identity.password_changed", "identity.updated", "identity.deleted"}, subscriber.About(id, 4))
		assert.Equal(p, []string{"group.created", "group.updated", "group.deleted"}, subscriber.About(group, 3))
	})
}
