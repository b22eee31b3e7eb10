package resilience

import (
	"slices"
	"strings"

	"github.com/postern-id/postern/conformance/probe"
)

// operation is a good request, and the status that each caller must get for it.
// None of this is read from the specs: it is the second opinion on their security sections.
type operation struct {
	id string
	request
	// refusal is for every caller that answers does not name.
	refusal refusal
	answers answers
}

// refusal is a status for each standing.
type refusal map[standing]int

// answers lists callers by name, between spaces, under the status that they get.
type answers map[int]string

func (o operation) statusFor(c caller) int {
	for status, names := range o.answers {
		if slices.Contains(strings.Fields(names), c.name) {
			return status
		}
	}
	return o.refusal[c.standing]
}

func everyone(status int) refusal {
	return refusal{nobody: status, machine: status, personByToken: status, personByCookie: status}
}

var (
	// noCookies is an API for machines and tokens, where a cookie means nothing.
	noCookies = refusal{nobody: 401, machine: 403, personByToken: 403, personByCookie: 401}
	// cookiesToo is the management of users and groups.
	cookiesToo = refusal{nobody: 401, machine: 403, personByToken: 403, personByCookie: 403}
	// hidden is an object in a namespace: for a machine that may not read there, it does not exist.
	hidden = refusal{nobody: 401, machine: 404, personByToken: 403, personByCookie: 401}
)

const (
	admins      = " onegini_api_admin adminSecret adminAssertion "
	configurers = admins + "onegini_api_config"
	managers    = admins + "adminsCookie"
	cookies     = " ownersCookie strangersCookie adminsCookie "
	signedIn    = cookies + "ownersToken strangersToken adminsToken"
	secrets     = "bareSecret adminSecret"

	config  = "/api/v1/configuration"
	events  = probe.NotificationRoot
	storage = probe.SecretsPath

	newChallenge = `{"sub":"<owner>","aud":"shop","ttl":600,"redirect_to":"/paid","code_type":"SMS","code":"123456"}`
	authorize    = "client_id=<webClient>&response_type=code&scope=openid&redirect_uri=" + probe.RedirectURL
	brokerLogin  = "grant_type=password&username=perforce&password=the+admin%27s+password"
)

func newHook(id string) string {
	return `{"id":"` + id + `","type":"CUSTOMIZE_TOKEN","name":"n","base_uri":"<receiver>","authentication_method":"NONE"}`
}

func newWebClient(id string) string {
	return `{"client_id":"` + id + `","name":"n","client_secret":"` + secret + `","grant_types":["AUTHORIZATION_CODE"],` +
		`"default_scopes":["openid"],"redirect_url":"` + probe.RedirectURL + `"}`
}

func newAPIClient(id string) string {
	return `{"client_id":"` + id + `","name":"n","client_secret":"` + secret + `","scopes":["openid"]}`
}

func newAuthorization(name string) string {
	return `{"_namespaces":["shop"],"_name":"` + name + `","_type":"BASIC","_basic":{"_username":"u","_password":{"_name":"<secretName>"}}}`
}

func newSubscription(name string) string {
	return `{"_namespaces":["shop"],"_name":"` + name + `","_events":["quiet.*"],"_webhook":{"_url":"<receiver>"}}`
}

func op(id, line, body string, refusal refusal, answers answers) operation {
	return operation{id, request{line, body}, refusal, answers}
}

// operations is the table, by contract.
var operations = map[string][]operation{
	"configuration": {
		op("listWebHooks", "GET "+config+"/web-hooks", "", noCookies, answers{200: admins}),
		op("createWebHook", "POST "+config+"/web-hooks", newHook("<new>"), noCookies, answers{201: admins}),
		op("getWebHook", "GET "+config+"/web-hooks/<hook>", "", noCookies, answers{200: admins}),
		op("updateWebHook", "PATCH "+config+"/web-hooks/<hook>", `{"name":"m"}`, noCookies, answers{204: admins}),
		op("deleteWebHook", "DELETE "+config+"/web-hooks/<hook>", "", noCookies, answers{204: admins}),
		op("tryWebHook", "POST "+config+"/web-hooks/<hook>/try", `{"client_id":"<webClient>","user_id":"<owner>"}`, noCookies, answers{200: admins}),
		op("listWebHookFailures", "GET "+config+"/web-hooks/<hook>/failures", "", noCookies, answers{200: admins}),
		op("listWebClients", "GET "+config+"/web-clients", "", noCookies, answers{200: configurers}),
		op("createWebClient", "POST "+config+"/web-clients", newWebClient("<new>"), noCookies, answers{201: configurers}),
		op("getWebClient", "GET "+config+"/web-clients/<webClient>", "", noCookies, answers{200: configurers}),
		op("updateWebClient", "PATCH "+config+"/web-clients/<webClient>", `{"name":"m"}`, noCookies, answers{204: configurers}),
		op("deleteWebClient", "DELETE "+config+"/web-clients/<webClient>", "", noCookies, answers{204: configurers}),
		op("listAPIClients", "GET "+config+"/api-clients", "", noCookies, answers{200: admins}),
		op("createAPIClient", "POST "+config+"/api-clients", newAPIClient("<new>"), noCookies, answers{201: admins}),
		op("getAPIClient", "GET "+config+"/api-clients/<apiClient>", "", noCookies, answers{200: admins}),
		op("updateAPIClient", "PATCH "+config+"/api-clients/<apiClient>", `{"name":"m"}`, noCookies, answers{204: admins}),
		op("deleteAPIClient", "DELETE "+config+"/api-clients/<apiClient>", "", noCookies, answers{204: admins}),
		op("listScopes", "GET "+config+"/scopes", "", noCookies, answers{200: configurers}),
		op("createScope", "POST "+config+"/scopes", `{"scope_id":"<new>"}`, noCookies, answers{201: configurers}),
		op("getScope", "GET "+config+"/scopes/<scope>", "", noCookies, answers{200: configurers}),
		op("updateScope", "PATCH "+config+"/scopes/<scope>", `{"persistent_consent":true}`, noCookies, answers{204: configurers}),
		op("deleteScope", "DELETE "+config+"/scopes/<scope>", "", noCookies, answers{204: configurers}),
		op("listSigningKeys", "GET "+config+"/signing-keys", "", noCookies, answers{200: admins}),
		op("rotateSigningKey", "POST "+config+"/signing-keys", "", noCookies, answers{200: admins}),
		// With the active key's id, the first success would end the other callers' tokens.
		op("revokeSigningKeys", "POST "+config+"/signing-keys/unknown/revoke", "", noCookies, answers{404: admins}),
	},
	"oauth": {
		op("getDiscovery", "GET /oauth/.well-known/openid-configuration", "", everyone(200), nil),
		op("getKeys", "GET /oauth/v1/keys", "", everyone(200), nil),
		op("authorize", "GET /oauth/v1/authorize?"+authorize, "", everyone(302), nil),
		op("authorizeByForm", "POST /oauth/v1/authorize", authorize, everyone(302), nil),
		op("getToken", "POST /oauth/v1/token", "grant_type=client_credentials", everyone(401), answers{200: secrets}),
		op("getUserInfo", "GET /oauth/v1/userinfo", "", noCookies, answers{200: "ownersPlainToken ownersToken strangersToken adminsToken", 401: secrets + " bareAssertion adminAssertion"}),
		op("postUserInfo", "POST /oauth/v1/userinfo", "", noCookies, answers{200: "ownersPlainToken ownersToken strangersToken adminsToken", 401: secrets + " bareAssertion adminAssertion"}),
		op("introspect", "POST /oauth/api/v2/token/introspect", "token=<owner.token>", everyone(401), answers{200: secrets}),
		op("revoke", "POST /oauth/v1/revoke", "token=unknown", everyone(401), answers{200: secrets}),
		op("logout", "GET /oauth/v1/logout", "", everyone(302), nil),
		op("logoutByForm", "POST /oauth/v1/logout", "state=s", everyone(302), nil),
	},
	"identity": {
		op("createIdentity", "POST /identities", `{"id":"<new>"}`, noCookies, answers{200: "authenticate:identity idp.identities.post"}),
		op("getIdentity", "GET /identities?id=<owner>", "", noCookies, answers{200: "read:identity ownersToken"}),
		op("updateIdentity", "PUT /identities", `{"id":"<owner>","name":"m"}`, noCookies, answers{200: "update:identity ownersToken"}),
		op("startDeletion", "DELETE /identities", `{"id":"<owner>"}`, noCookies, answers{200: "delete:identity ownersToken"}),
		op("confirmDeletion", "POST /identities/deleteverification", `{"id":"<owner>","verification_code":"123456","redirect_to":"/"}`,
			noCookies, answers{200: "delete:identity ownersToken"}),
		op("authenticate", "POST /identities/authenticate", `{"challenge":"<login>","id":"<owner>","password":"`+password+`"}`,
			noCookies, answers{200: "authenticate:identity idp.authenticate"}),
		op("verifyOTP", "POST /identities/otp", `{"challenge":"<login>","id":"<owner>","otp":"123456"}`, noCookies, answers{200: "authenticate:identity"}),
		op("setPassword", "POST /identities/password", `{"id":"<owner>","password":"another"}`, noCookies, answers{200: "authenticate:identity idp.authenticate ownersToken"}),
		op("putPassword", "PUT /identities/password", `{"id":"<owner>","password":"another"}`, noCookies, answers{200: "authenticate:identity idp.authenticate ownersToken"}),
		op("setTOTP", "POST /identities/totp", `{"id":"<owner>","totp_required":false}`, noCookies, answers{200: "authenticate:identity ownersToken"}),
		op("putTOTP", "PUT /identities/totp", `{"id":"<owner>","totp_required":false}`, noCookies, answers{200: "authenticate:identity ownersToken"}),
		op("startRecovery", "POST /identities/recover", `{"id":"<owner>"}`, noCookies, answers{200: "recover:identity ownersToken"}),
		op("confirmRecovery", "POST /identities/recoververification", `{"id":"<owner>","verification_code":"123456","password":"another","redirect_to":"/"}`,
			noCookies, answers{200: "authenticate:identity ownersToken"}),
		op("logout", "POST /identities/logout", `{"challenge":"<owner.logout>"}`, noCookies, answers{200: "logout:identity ownersToken"}),
		op("createChallenge", "POST /challenges", newChallenge, noCookies, answers{200: "authenticate:identity"}),
		op("getChallenge", "GET /challenges?otp_challenge=<challenge>", "", noCookies, answers{200: "authenticate:identity"}),
		op("verifyChallenge", "POST /challenges/verify", `{"otp_challenge":"<challenge>","code":"123456"}`, noCookies, answers{200: "authenticate:identity"}),

		// A member of admins is out of reach of the machines that manage everybody else, and of their own token.
		op("setPassword", "POST /identities/password", `{"id":"<administrator>","password":"another"}`, noCookies, answers{}),
		op("setTOTP", "POST /identities/totp", `{"id":"<administrator>","totp_required":false}`, noCookies, answers{}),
		op("updateIdentity", "PUT /identities", `{"id":"<administrator>","email":"other@example.com"}`, noCookies, answers{}),
	},
	"session": {
		op("preauth", "GET /authn/preauth", "", everyone(200), nil),
		op("discover", "GET /authn/discovery", "", everyone(200), nil),
		op("signIn", "POST /authn/session", "username=<owner>&password="+password, everyone(200), answers{409: cookies}),
		op("getSession", "GET /authn/session", "", everyone(404), answers{200: signedIn}),
		op("extendSession", "PUT /authn/session", "", everyone(404), answers{200: signedIn}),
		op("signOut", "DELETE /authn/session", "", everyone(404), answers{200: signedIn}),
		op("getNamedSession", "GET /authn/session/<owner.cookie>", "", everyone(403), answers{200: "ownersCookie"}),
		op("extendNamedSession", "PUT /authn/session/<owner.cookie>", "", everyone(403), answers{200: "ownersCookie"}),
		op("signOutNamed", "DELETE /authn/session/<owner.cookie>", "", everyone(403), answers{200: "ownersCookie"}),
		op("verify", "GET /authn/verify?group=<owner.group>", "", everyone(401), answers{200: "ownersCookie ownersToken", 403: "strangersCookie adminsCookie strangersToken adminsToken"}),

		op("listUsers", "GET /authn/user", "", cookiesToo, answers{200: managers}),
		op("addNoUsers", "PUT /authn/user", "", cookiesToo, answers{200: managers}),
		op("removeNoUsers", "DELETE /authn/user", "", cookiesToo, answers{204: managers}),
		op("findUsers", "GET /authn/user/<owner>", "", cookiesToo, answers{200: managers + " ownersCookie"}),
		op("addUsers", "PUT /authn/user/<new>", "", cookiesToo, answers{200: managers}),
		op("removeUsers", "DELETE /authn/user/<owner>", "", cookiesToo, answers{204: managers}),
		op("setOwnPassword", "PUT /authn/password", "password=another&old_password="+password, cookiesToo, answers{200: cookies, 400: admins}),
		op("removeOwnPassword", "DELETE /authn/password", "old_password="+password, cookiesToo, answers{204: cookies, 400: admins}),
		op("setPasswords", "PUT /authn/password/<owner>", "password=another&old_password="+password, cookiesToo, answers{200: managers + " ownersCookie"}),
		op("setPasswords", "PUT /authn/password/<owner>", "password=another", cookiesToo, answers{200: managers}),
		op("removePasswords", "DELETE /authn/password/<owner>", "old_password="+password, cookiesToo, answers{204: managers + " ownersCookie"}),
		op("listGroups", "GET /authn/attribute", "", cookiesToo, answers{200: managers}),
		op("addNoGroups", "PUT /authn/attribute", "", cookiesToo, answers{200: managers}),
		op("removeNoGroups", "DELETE /authn/attribute", "", cookiesToo, answers{204: managers}),
		op("findGroups", "GET /authn/attribute/<owner.group>", "", cookiesToo, answers{200: managers}),
		op("addGroups", "PUT /authn/attribute/<new>", "", cookiesToo, answers{200: managers}),
		op("removeGroups", "DELETE /authn/attribute/<owner.group>", "", cookiesToo, answers{204: managers}),
		op("listMemberships", "GET /authn/user/<owner>/attribute", "", cookiesToo, answers{200: managers + " ownersCookie"}),
		op("addNoMemberships", "PUT /authn/user/<owner>/attribute", "", cookiesToo, answers{200: managers}),
		op("removeNoMemberships", "DELETE /authn/user/<owner>/attribute", "", cookiesToo, answers{204: managers}),
		op("findMemberships", "GET /authn/user/<owner>/attribute/<owner.group>", "", cookiesToo, answers{200: managers + " ownersCookie"}),
		op("addMemberships", "PUT /authn/user/<owner>/attribute/<group>", "", cookiesToo, answers{200: managers}),
		op("removeMemberships", "DELETE /authn/user/<owner>/attribute/<owner.group>", "", cookiesToo, answers{204: managers}),
		op("listParents", "GET /authn/attribute/<owner.group>/implies", "", cookiesToo, answers{200: managers + " ownersCookie"}),
		op("addNoParents", "PUT /authn/attribute/<owner.group>/implies", "", cookiesToo, answers{200: managers}),
		op("removeNoParents", "DELETE /authn/attribute/<owner.group>/implies", "", cookiesToo, answers{204: managers}),
		op("findParents", "GET /authn/attribute/<owner.group>/implies/<owner.parent>", "", cookiesToo, answers{200: managers + " ownersCookie"}),
		op("addParents", "PUT /authn/attribute/<owner.group>/implies/<group>", "", cookiesToo, answers{200: managers}),
		op("removeParents", "DELETE /authn/attribute/<owner.group>/implies/<owner.parent>", "", cookiesToo, answers{204: managers}),
	},
	"broker": {
		op("newRequest", "GET /requests/new/<owner>", "", everyone(200), nil),
		op("awaitProfile", "GET /requests/status/<answeredRequest>", "", everyone(401), answers{200: "certificate"}),
		op("createToken", "POST /tokens/create", brokerLogin, everyone(200), nil),
		op("postToken", "POST /tokens", brokerLogin, everyone(200), nil),
		op("removeToken", "POST /tokens/remove", "", everyone(401), answers{200: "brokerToken"}),
		op("deleteToken", "DELETE /tokens", "", everyone(401), answers{200: "brokerToken"}),
		op("fetchSettings", "GET /settings/fetch", "", everyone(401), answers{200: "brokerToken"}),
		op("getSettings", "GET /settings", "", everyone(401), answers{200: "brokerToken"}),
		op("updateSettings", "POST /settings/update", `{}`, everyone(401), answers{200: "brokerToken"}),
		op("postSettings", "POST /settings", `{}`, everyone(401), answers{200: "brokerToken"}),
		op("applySettings", "POST /settings/apply", "", everyone(401), answers{200: "brokerToken"}),
		op("validateToken", "GET /oauth/validate", "", everyone(401), answers{200: "providerToken"}),
		op("getStatus", "GET /status", "", everyone(200), nil),
		op("getLiveness", "GET /liveness", "", everyone(200), nil),
	},
	"notification": {
		op("listSecrets", "GET "+storage+"?nsfilter=shop", "", noCookies, answers{200: "member reader"}),
		op("createSecrets", "POST "+storage+"?nsfilter=shop", `[{"_name":"<new>","_value":"v"}]`, noCookies, answers{201: "member"}),
		op("getSecret", "GET "+storage+"/<secret>", "", hidden, answers{200: "member reader"}),
		op("updateSecret", "PUT "+storage+"/<secret>", `{"_value":"w"}`, hidden, answers{200: "member", 403: "reader"}),
		op("patchSecret", "PATCH "+storage+"/<secret>", `{"_value":"w"}`, hidden, answers{200: "member", 403: "reader"}),
		op("deleteSecret", "DELETE "+storage+"/<secret>", "", hidden, answers{204: "member", 403: "reader"}),
		op("listAuthorizations", "GET "+events+"/authorization?namespaces=shop", "", noCookies, answers{200: "member reader"}),
		op("createAuthorization", "POST "+events+"/authorization", newAuthorization("<new>"), noCookies, answers{200: "member"}),
		op("getAuthorization", "GET "+events+"/authorization/<authorization>", "", hidden, answers{200: "member reader"}),
		op("updateAuthorization", "PUT "+events+"/authorization/<authorization>", `{"_description":"d"}`, hidden, answers{200: "member", 403: "reader"}),
		op("patchAuthorization", "PATCH "+events+"/authorization/<authorization>", `{"_description":"d"}`, hidden, answers{200: "member", 403: "reader"}),
		op("deleteAuthorization", "DELETE "+events+"/authorization/<authorization>", "", hidden, answers{204: "member", 403: "reader"}),
		op("listSubscriptions", "GET "+events+"/subscription?namespaces=shop", "", noCookies, answers{200: "member reader"}),
		op("createSubscription", "POST "+events+"/subscription", newSubscription("<new>"), noCookies, answers{200: "member"}),
		op("getSubscription", "GET "+events+"/subscription/<subscription>", "", hidden, answers{200: "member reader"}),
		op("updateSubscription", "PUT "+events+"/subscription/<subscription>", `{"_description":"d"}`, hidden, answers{200: "member", 403: "reader"}),
		op("patchSubscription", "PATCH "+events+"/subscription/<subscription>", `{"_description":"d"}`, hidden, answers{200: "member", 403: "reader"}),
		op("deleteSubscription", "DELETE "+events+"/subscription/<subscription>", "", hidden, answers{204: "member", 403: "reader"}),
		op("rotateSigningSecret", "POST "+events+"/subscription/<subscription>/rotate", "", hidden, answers{200: "member", 403: "reader"}),
		op("testSubscription", "POST "+events+"/subscription/<subscription>/test", "", hidden, answers{202: "member", 403: "reader"}),
		op("listAttempts", "GET "+events+"/subscription/<subscription>/delivery", "", hidden, answers{200: "member reader"}),
		op("replayDelivery", "POST "+events+"/subscription/<subscription>/delivery/<subscription.event>/replay", "", hidden, answers{202: "member", 403: "reader"}),
		op("replayFailed", "POST "+events+"/subscription/<subscription>/replay", "", hidden, answers{202: "member", 403: "reader"}),
		op("replayRange", "POST "+events+"/subscription/<subscription>/replay/range", `{"_since":"2020-01-01T00:00:00Z"}`, hidden, answers{202: "member", 403: "reader"}),
		op("listBacklog", "GET "+events+"/subscription/<subscription>/backlog", "", hidden, answers{200: "member reader"}),
		op("countBacklog", "GET "+events+"/subscription/<subscription>/backlog/count", "", hidden, answers{200: "member reader"}),
		op("getEvent", "GET "+events+"/event/<subscription.event>", "", hidden, answers{200: "member reader"}),
		op("listEvents", "GET "+events+"/event?namespaces=shop", "", noCookies, answers{200: "member reader"}),
		op("listEvents", "GET "+events+"/event?namespaces=postern", "", noCookies, nil),
		op("publishEvent", "POST "+events+"/event", `{"_namespaces":["shop"],"_type":"order.paid","_data":{}}`, noCookies, answers{202: "member"}),
	},
}
