package session_test

import (
	"cmp"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// The test runs the snippet in the manual, so the manual cannot be wrong.
func TestChromiumReachesAPageBehindNginx(t *testing.T) {
	servertest.NeedsEverything(t)
	front := servertest.FreeAddr(t)
	s := servertest.One(t, servertest.Settings{"SVC_BASE_URI": "http://{addr}", "POSTERN_REDIRECT_ALLOW": "http://" + front})
	application := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintf(w, "%s as %s <%s> in %s", r.RequestURI, r.Header.Get("Remote-User"), r.Header.Get("Remote-Email"), r.Header.Get("Remote-Groups"))
	}))
	defer application.Close()

	startNginx(t, s, front, snippet(t, "nginx", s, application))

	person := s.AddPerson(probe.Person{ID: "maya", Password: "a password"})
	group := s.NewGroup(person)
	browser := servertest.OpenChromium(t)
	browser.Open("http://" + front + "/wiki?page=a%20b&edit=1")
	browser.Fill("username", person.ID, "password", person.Password)
	browser.Press("Sign in")
	assert.Equal(t, "/wiki?page=a%20b&edit=1 as maya <> in "+group, browser.Text())

	forged := s.SignedIn(person).Send("POST", "http://"+front+"/", probe.Header("Remote-Email", "boss@example.com"), probe.Header("Origin", "http://"+front))
	forged.Is(200, "as maya <>")
}

func startNginx(t *testing.T, s *servertest.Server, address, server string) {
	t.Helper()
	dir := t.TempDir()
	config := "daemon off; master_process off; pid nginx.pid; error_log stderr; events {} http { access_log off;"
	for _, kind := range []string{"client_body", "proxy", "fastcgi", "uwsgi", "scgi"} {
		config += kind + "_temp_path tmp;"
	}
	require.NoError(t, os.WriteFile(filepath.Join(dir, "nginx.conf"), []byte(config+"server { listen "+address+";\n"+server+"} }"), 0o600))
	program, _ := exec.LookPath("nginx")
	nginx := exec.Command(cmp.Or(program, "/usr/sbin/nginx"), "-p", dir, "-c", "nginx.conf", "-e", "stderr")
	runProxy(t, s, nginx, address)
}
