package main

import (
	"crypto/rand"
	"crypto/rsa"
	"encoding/json"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/go-jose/go-jose/v4"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
)

const hydraPublic, hydraAdmin, hydraSecret = "http://127.0.0.1:4444", "http://127.0.0.1:4445", "a-client-secret-for-the-benchmark"

var hydraServe = []string{"serve", "all", "--dev", "--sqa-opt-out"}

type hydra struct{ *process }

func (b *bench) startHydra() hydra {
	h := hydra{&process{
		bench: b, program: b.Hydra, args: hydraServe, readyURL: hydraAdmin + "/health/ready",
		environment: []string{
			"DSN=" + b.newDatabase("hydra") + "&max_conns=16&max_idle_conns=16", "SECRETS_SYSTEM=" + rand.Text(), "URLS_SELF_ISSUER=" + hydraPublic,
			"URLS_LOGIN=https://ui.example/login", "URLS_CONSENT=https://ui.example/consent", "OAUTH2_HASHERS_PBKDF2_ITERATIONS=1",
			"LOG_LEVEL=error", "SERVE_PUBLIC_HOST=127.0.0.1", "SERVE_ADMIN_HOST=127.0.0.1",
		},
	}}
	migrate := exec.CommandContext(b.Ctx, b.Hydra, "migrate", "sql", "up", "-e", "--yes")
	migrate.Env = h.environment
	output, err := migrate.CombinedOutput()
	require.NoError(b, err, "%s", output)
	h.restart()
	for _, format := range []string{"jwt", "opaque"} {
		h.Send("POST", hydraAdmin+"/admin/clients", probe.JSON(`{"client_id":"`+format+`","client_secret":"`+hydraSecret+`","access_token_strategy":"`+format+`",
			"grant_types":["client_credentials","authorization_code","refresh_token"],"scope":"read offline_access","redirect_uris":["`+probe.RedirectURL+`"]}`)).Is(http.StatusCreated)
	}
	return h
}

func (h hydra) configure(algorithm, hookURL string) {
	if h.args = hydraServe; hookURL != "" {
		file := filepath.Join(h.dir, "hydra.json")
		h.Must(os.WriteFile(file, []byte(`{"oauth2":{"token_hook":"`+hookURL+hydraHookPath+`"}}`), 0o600))
		h.args = append(slices.Clone(hydraServe), "--config", file)
	}
	h.restart()
	keys := hydraAdmin + "/admin/keys/hydra.jwt.access-token"
	h.Send("DELETE", keys)
	if algorithm == "ES256" {
		h.Send("POST", keys, probe.JSON(`{"alg":"ES256","use":"sig","kid":"es"}`)).Is(http.StatusCreated)
		return
	}
	// Hydra would make a 4096-bit key, which is several times slower.
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	h.Must(err)
	set, err := json.Marshal(jose.JSONWebKeySet{Keys: []jose.JSONWebKey{{Key: key, KeyID: "rs", Algorithm: algorithm, Use: "sig"}}})
	h.Must(err)
	h.Send("PUT", keys, probe.JSON(string(set))).Is(http.StatusOK)
}

func (h hydra) issue(format string) load {
	return post(hydraPublic+"/oauth2/token", `"access_token":"`, request{basic(format, hydraSecret), "grant_type=client_credentials&scope=read"})
}

func (h hydra) introspect(format string) load {
	l := post(hydraAdmin+"/admin/oauth2/introspect", `"active":true`)
	for range distinct {
		l.requests = append(l.requests, request{body: "token=" + h.token(h.issue(format)).Access})
	}
	return l
}

func (h hydra) refresh() load {
	l := post(hydraPublic+"/oauth2/token", `"refresh_token":"`)
	l.rotate = true
	for range 2 * connections {
		exchange := request{basic("jwt", hydraSecret), probe.Values("grant_type", "authorization_code", "redirect_uri", probe.RedirectURL, "code", h.code()).Encode()}
		l.requests = append(l.requests, request{exchange.header, "grant_type=refresh_token&refresh_token=" + h.token(post(l.url, "", exchange)).Refresh})
	}
	return l
}

// code plays the browser, and the sign-in and consent pages that Hydra leaves to its users.
func (h hydra) code() string {
	browser := h.NewBrowser()
	follow := func(address, parameter string) string {
		next, err := url.Parse(browser.Send("GET", address).Header.Get("Location"))
		h.Must(err)
		return next.Query().Get(parameter)
	}
	accept := func(step, address, body string) string {
		query := probe.Values(step+"_challenge", follow(address, step+"_challenge")).Encode()
		return probe.Decode[struct {
			Next string `json:"redirect_to"`
		}](h.Send("PUT", hydraAdmin+"/admin/oauth2/auth/requests/"+step+"/accept?"+query, probe.JSON(body)).Is(http.StatusOK)).Next
	}
	start := hydraPublic + "/oauth2/auth?client_id=jwt&response_type=code&scope=read+offline_access&state=long-enough&redirect_uri=" + probe.RedirectURL
	return follow(accept("consent", accept("login", start, `{"subject":"maya"}`), `{"grant_scope":["read","offline_access"]}`), "code")
}
