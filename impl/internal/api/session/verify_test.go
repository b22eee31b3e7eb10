package session_test

import (
	"testing"

	"github.com/postern-id/postern/impl/internal/servertest"
)

func TestAMiswrittenParameterOfVerifyIsRefusedByName(t *testing.T) {
	s := servertest.One(t)
	signedIn, nobody := s.SignedIn(s.NewPerson()), s.NewBrowser()
	for query, name := range map[string]string{
		"groups=staff":                   "groups",
		"Group=staff":                    "Group",
		"GROUPS=staff":                   "GROUPS",
		"group[]=staff":                  "group[]",
		"group%5B0%5D=staff":             "group[0]",
		"groups[any]=staff":              "groups[any]",
		"group2=staff":                   "group2",
		"gruop=staff":                    "gruop",
		"grup=staff":                     "grup",
		"group:staff":                    "group:staff",
		"group%3Dstaff":                  "group=staff",
		"group%20=staff":                 "group ",
		"%C2%A0group=staff":              "group",
		"?group=staff":                   "?group",
		"group=":                         "group",
		"group":                          "group",
		"group=+":                        "group",
		"group=staff&group=":             "group",
		"redirect=true?group=staff":      "group",
		"redirect=true?Groups[]=staff":   "Groups[]",
		"redirect=true;group=staff":      "group",
		"redirect=true,group=staff":      "group",
		"redirect=true%20group=staff":    "group",
		"redirect=true%26group%3Dstaff":  "group",
		"redirect=truegroup=staff":       "group",
		"redirect?group=staff":           "group",
		"redirect=true&amp;group=staff":  "amp;group",
		"redirect=true&+group=staff":     " group",
		`redirect=true\u0026group=staff`: "group",
		"app=wiki?group=staff":           "group",
		"app=wiki;group=staff":           "group",
		"group=staff?redirect=true":      "redirect",
		"Redirect=true":                  "Redirect",
		"redirects=true":                 "redirects",
		"redirct=true":                   "redirct",
	} {
		signedIn.Send("GET", "/authn/verify?"+query).Is(400, name)
		nobody.Send("GET", "/authn/verify?"+query).Is(400, name)
	}
}

func TestAVisitorsOwnQueryPassesVerify(t *testing.T) {
	s := servertest.One(t)
	signedIn, nobody := s.SignedIn(s.NewPerson()), s.NewBrowser()
	for _, query := range []string{
		"", "&", "page=2&q=group", "q=a+group%3Db", "group_id=7&groupBy=day&subgroup=a&grouped=1&filter[group]=a",
		"redirect_uri=/a&redirect_to=/b&redirected=1", "redirect=/list?group=7", "next=https://app.example/list?group=7",
	} {
		signedIn.Send("GET", "/authn/verify?"+query).Is(200)
		nobody.Send("GET", "/authn/verify?"+query).Is(401)
	}
}
