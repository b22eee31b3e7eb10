package console

import (
	"net/url"
	"strconv"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

// pageSize is the number of rows in a list.
const pageSize = 50

// screen is what a page shows.
type screen struct {
	Title, Lead   string
	Alert, Notice string
	Search        *search
	Links         []cell
	Charts        []chart
	Panels        []panel
}

// view is a screen within the menu.
type view struct {
	screen
	Section, Who string
}

// Menu lists the sections. Their links are under /admin.
func (view) Menu() []cell {
	return []cell{
		{Text: "Overview"},
		{Text: "Identities", Link: "/identities"},
		{Text: "Groups", Link: "/groups"},
		{Text: "Clients", Link: "/clients"},
		{Text: "API clients", Link: "/api-clients"},
		{Text: "Web hooks", Link: "/hooks"},
		{Text: "Subscriptions", Link: "/subscriptions"},
		{Text: "Authorizations", Link: "/authorizations"},
		{Text: "Secrets", Link: "/secrets"},
		{Text: "Audit log", Link: "/audit"},
	}
}

type search struct {
	Label, Value string
}

// panel is a box with any of these parts, in this order.
type panel struct {
	Title, Text string
	// Half lets two panels stand side by side, and Folded hides all but the title until it is clicked.
	Half, Folded bool
	Code         string
	Table        *table
	Form         *form
	Buttons      []cell
}

type table struct {
	Columns []string
	Rows    [][]cell
	// Empty is shown if there are no rows, and Next is the address of the rows that follow.
	Empty, Next string
}

func (t *table) add(cells ...cell) { t.Rows = append(t.Rows, cells) }

// cell is a text, a link, or a button that runs the action Do on an Item.
type cell struct {
	Text, Link string
	Do, Item   string
	Tone       tone
	// Foreign marks another server's text, which is kept within a box of its own.
	Foreign bool
}

type tone string

const (
	good tone = "good"
	bad  tone = "bad"
)

func plain(text string) cell { return cell{Text: text} }

func when(t db.Time) cell {
	if t.IsZero() {
		return cell{}
	}
	return plain(t.Format("2 Jan 2006, 15:04:05 UTC"))
}

func millis(ms int) cell { return plain(strconv.Itoa(ms) + " ms") }

// form returns the screen's form for an action. A button's action has an empty one.
func (s screen) form(do string) *form {
	for _, p := range s.Panels {
		if p.Form != nil && p.Form.Do == do {
			return p.Form
		}
	}
	return &form{}
}

// shownOnce is the screen for a secret that Postern has just made up.
func shownOnce(title, secret, next string) outcome {
	return outcome{result: &screen{
		Title: "Keep this now",
		Panels: []panel{{
			Title:   title,
			Text:    "It is not shown again.",
			Code:    secret,
			Buttons: []cell{{Text: "Continue", Link: next}},
		}},
	}}
}

func deletion(what, consequence string) panel {
	return panel{
		Title:  "Delete",
		Text:   consequence,
		Folded: true,
		Form: &form{
			Do:     "delete",
			Submit: "Delete the " + what,
			Danger: true,
			Fields: []field{
				{Name: "confirm", Label: "I know that this cannot be undone", Type: checkbox, Required: true},
			},
		},
	}
}

// pageOf reads a list's page number, counted from 0.
func pageOf(query url.Values) int {
	number, _ := strconv.Atoi(query.Get("page"))
	return min(max(number, 0), 1_000_000)
}

// nextPage is the address of a list's next page, or "" if there is no more.
func nextPage(path string, query url.Values, more bool) string {
	if !more {
		return ""
	}
	return weburl.WithQuery(link(path, query.Get("id")), "q", query.Get("q"), "page", strconv.Itoa(pageOf(query)+1))
}
