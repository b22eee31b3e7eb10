package session_test

import (
	"encoding/json"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// fromManual returns the first block of code in a language after a heading.
func fromManual(t *testing.T, heading, language string) string {
	t.Helper()
	manual, err := os.ReadFile("../../../../docs/sessions.md")
	require.NoError(t, err)
	_, section, _ := strings.Cut(string(manual), "# "+heading+"\n")
	return regexp.MustCompile("(?s)```" + language + "\n(.*?)```").FindStringSubmatch(section)[1]
}

// snippet returns the manual's own text for a proxy, aimed at a server and an application.
func snippet(t *testing.T, language string, s *servertest.Server, application *httptest.Server) string {
	t.Helper()
	text := fromManual(t, "Protect an application with your proxy", language)
	return strings.NewReplacer("127.0.0.1:3000", s.Addr, "127.0.0.1:8080", application.Listener.Addr().String()).Replace(text)
}

// runProxy runs a program until the test ends, and waits for it to listen.
func runProxy(t *testing.T, s *servertest.Server, proxy *exec.Cmd, address string) {
	t.Helper()
	proxy.Stderr = s.Log
	require.NoError(t, proxy.Start())
	t.Cleanup(func() {
		_ = proxy.Process.Signal(syscall.SIGTERM)
		_ = proxy.Wait()
	})
	s.Eventually("the proxy to listen", func() bool {
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	})
}

func TestNoForgedHeaderPassesTheManualsProxies(t *testing.T) {
	servertest.NeedsEverything(t)
	for language, start := range map[string]func(*testing.T, *servertest.Server, string, string){
		"nginx": startNginx, "caddyfile": startCaddy,
	} {
		t.Run(language, func(t *testing.T) {
			front := servertest.FreeAddr(t)
			s := servertest.One(t, servertest.Settings{"SVC_BASE_URI": "http://{addr}", "POSTERN_REDIRECT_ALLOW": "http://" + front})
			application := httptest.NewServer(http.HandlerFunc(showVariables))
			defer application.Close()
			start(t, s, front, snippet(t, language, s, application))

			var forged []probe.Option
			for _, name := range []string{"Remote-", "Remote_", "remote_", "REMOTE_", "Remote."} {
				for _, field := range []string{"User", "Name", "Email", "Groups"} {
					forged = append(forged, probe.Header(name+field, "admins"))
				}
			}
			page := "http://" + front + "/wiki?groups=all"
			assert.Contains(t, s.Send("GET", page, forged...).Is(302).Header.Get("Location"), s.URL("/login?referrer="))

			person := s.AddPerson(probe.Person{ID: "maya", Password: "a password"})
			browser := s.SignedIn(person)
			assert.JSONEq(t, `{"REMOTE_USER":"maya"}`, browser.Send("GET", page, forged...).Is(200).Body)
			group := s.NewGroup(person)
			assert.JSONEq(t, `{"REMOTE_USER":"maya","REMOTE_GROUPS":"`+group+`"}`, browser.Send("GET", page, forged...).Is(200).Body)
		})
	}
}

// showVariables reads headers as PHP does, which cannot tell a hyphen from an underscore or a dot.
func showVariables(w http.ResponseWriter, r *http.Request) {
	variables := map[string]string{}
	for name, values := range r.Header {
		name = strings.NewReplacer("-", "_", ".", "_").Replace(strings.ToUpper(name))
		if value := strings.Join(values, ""); strings.HasPrefix(name, "REMOTE_") && value != "" {
			variables[name] += value
		}
	}
	_ = json.NewEncoder(w).Encode(variables)
}
