package main_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func TestCheckAndTheConsoleNameAShortClientSecretThatStillWorks(t *testing.T) {
	s := servertest.One(t)
	short, long := s.NewWebClient(func(c *probe.WebClient) { c.ClientSecret = new("x") }), s.NewWebClient()
	console := s.SignedIn(servertest.AdminPerson())
	named := func() bool {
		report, overview := beside(t, s).run("check"), console.Open("/admin").Is(200).Lacks(long.ID).Body
		assert.NotContains(t, report, long.ID)
		assert.Equal(t, strings.Contains(report, short.ID), strings.Contains(overview, short.ID))
		return strings.Contains(report, short.ID)
	}
	assert.True(t, named())

	// As in a database from before the length was recorded.
	_, err := s.DB().Exec(s.Ctx, `UPDATE clients SET short_secret = FALSE`)
	s.Must(err)
	s.Restart()
	short.ClientCredentials().Is(200)
	assert.True(t, named())

	page := console.Open("/admin/client?id=" + short.ID)
	page.Is(200, "could be guessed")
	page.Submit("do", "secret").Is(200)
	assert.False(t, named())
}
