package main

import (
	"net/http"
	"path/filepath"
)

func (t *tour) broker() {
	t.ClientCertFile = filepath.Join(t.dataDir, "tls", "client.crt")
	t.ClientKeyFile = filepath.Join(t.dataDir, "tls", "client.key")

	t.step("A command-line tool wants Maya to sign in: GET /requests/new/maya")
	request := t.NewLoginRequest(t.person.ID)
	t.note("It shows her %s", request.LoginURL)
	t.note("and waits, with its client certificate, at %s", request.StatusURL)
	answer := request.StartPoll()
	t.note("A caller with no certificate gets a %d.",
		t.Send(http.MethodGet, request.StatusURL).Is(http.StatusUnauthorized).Status)

	t.step("She signs in, and the tool has her profile at once.")
	t.NewBrowser().Open(request.LoginURL).SignIn(t.person).Is(http.StatusOK, "You are signed in")
	t.show(answer().Is(http.StatusOK).Object())
	t.note("It is given out once: a second poll gets a %d.", request.Poll().Is(http.StatusNotFound).Status)
}
