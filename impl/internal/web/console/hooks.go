package console

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/postern-id/postern/impl/internal/apps/hook"
	"github.com/postern-id/postern/impl/internal/apps/issuer"
	"github.com/postern-id/postern/impl/internal/platform/access"
)

func hookFields(h hook.Hook) []field {
	return []field{
		{Name: "name", Label: "Name", Value: h.Name, Required: true},
		{
			Name:     "base_uri",
			Label:    "Base address",
			Value:    h.BaseURI,
			Required: true,
			Hint:     "Postern adds the path for the hook's type.",
		},
		{
			Name:  "type",
			Label: "Type",
			Value: string(h.Type),
			Options: []option{
				{string(hook.CustomizeToken), "Shapes the access token"},
				{string(hook.UserDetails), "Shapes the person's claims"},
				{string(hook.DABP), "Reports groups and policies"},
			},
		},
		{
			Name:  "authentication_method",
			Label: "Postern authenticates with",
			Value: string(h.Authentication),
			Options: []option{
				{string(hook.JWT), "A JWT"}, {string(hook.Basic), "A username and password"}, {"NONE", "Nothing"},
			},
		},
		{Name: "username", Label: "Username", Value: h.Username},
		{Name: "password", Label: "Password", Type: masked, Hint: "Leave it empty to keep the one that is stored."},
	}
}

func readHook(h *hook.Hook, in input) {
	h.Name, h.BaseURI, h.Type = in.text("name"), in.text("base_uri"), hook.Type(in.text("type"))
	h.Authentication = hook.Authentication(in.text("authentication_method"))
	h.Username, h.Password = in.text("username"), cmp.Or(in.exact("password"), h.Password)
}

func (c *Console) hooks(ctx context.Context, _ url.Values) (screen, error) {
	hooks, err := c.Hooks.List(ctx)
	t := &table{Columns: []string{"Id", "Name", "Type", "Address"}, Empty: "There are none."}
	for _, h := range hooks {
		t.add(cell{Text: h.ID, Link: link("/hook", h.ID)}, plain(h.Name), plain(string(h.Type)), plain(h.BaseURI))
	}
	return screen{
		Title: "Web hooks",
		Lead:  "Services that Postern asks before it issues a token.",
		Panels: []panel{
			{
				Title:  "New web hook",
				Folded: true,
				Form: &form{
					Do:     "create",
					Submit: "Create the web hook",
					Fields: append(
						[]field{{Name: "id", Label: "Id", Hint: "Clients name the hook by it. The default is a UUID."}},
						hookFields(hook.Hook{})...,
					),
				},
			},
			{Table: t},
		},
	}, err
}

func (c *Console) createHook(ctx context.Context, _ string, in input) (outcome, error) {
	h := hook.Hook{ID: in.text("id")}
	readHook(&h, in)
	id, err := c.Hooks.Create(ctx, h)
	return outcome{next: link("/hook", id)}, err
}

func (c *Console) hook(ctx context.Context, query url.Values) (screen, error) {
	h, err := c.Hooks.Get(ctx, query.Get("id"))
	if err != nil {
		return screen{}, err
	}
	failures, err := c.Issuer.Hooks.Failures(ctx, h.ID)
	t := &table{Columns: []string{"When", "Status", "Cause", "Took"}, Empty: "None in the last seven days."}
	for _, f := range failures {
		t.add(when(f.FailedAt), status(f.Status, bad), plain(f.Cause), millis(f.TookMS))
	}
	return screen{
		Title: h.Name,
		Lead:  "Web hook id: " + h.ID,
		Panels: []panel{
			trialPanel(input{"user_id": {access.From(ctx).Subject}}),
			{Title: "Recent failures", Table: t},
			{Title: "Settings", Form: &form{Do: "save", Submit: "Save the web hook", Fields: hookFields(h)}},
			deletion("web hook", "Clients that use it stop calling it."),
		},
	}, err
}

func status(code int, tone tone) cell {
	if code == 0 {
		return cell{Text: "No reply", Tone: tone}
	}
	return cell{Text: strconv.Itoa(code), Tone: tone}
}

func (c *Console) saveHook(ctx context.Context, id string, in input) (outcome, error) {
	return outcome{}, c.Hooks.Update(ctx, id, func(h *hook.Hook) { readHook(h, in) })
}

func (c *Console) deleteHook(ctx context.Context, id string, _ input) (outcome, error) {
	return outcome{next: "/admin/hooks"}, c.Hooks.Delete(ctx, id)
}

func trialPanel(in input) panel {
	return panel{
		Title: "Try it",
		Text:  "Postern calls the hook for real, and issues no token.",
		Form: &form{
			Do:     "try",
			Submit: "Try this hook",
			Fields: []field{
				{
					Name:  "client_id",
					Label: "Client",
					Value: in.text("client_id"),
					Hint:  "Leave it empty for a made-up one.",
				},
				{
					Name:  "user_id",
					Label: "Identity",
					Value: in.text("user_id"),
					Hint:  "Leave it empty for a client's own token.",
				},
				{
					Name:  "scopes",
					Label: "Scopes",
					Value: in.text("scopes"),
					Hint:  "Leave it empty for the client's defaults.",
				},
			},
		},
	}
}

func (c *Console) tryHook(ctx context.Context, id string, in input) (outcome, error) {
	trial, err := c.Issuer.TryHook(ctx, issuer.TrialRequest{
		HookID:   id,
		ClientID: in.text("client_id"),
		UserID:   in.text("user_id"),
		Scopes:   in.words("scopes"),
	})
	if err != nil {
		return outcome{}, err
	}
	s := &screen{Title: "Trial of " + id, Links: []cell{{Text: "Back to the web hook", Link: link("/hook", id)}}}
	took := millis(int(trial.Took.Milliseconds())).Text
	after := panel{Title: "Claims after", Half: true, Code: indent(trial.After)}
	if trial.Outcome == hook.Accepted {
		s.Notice = "The hook accepted the request in " + took + "."
	} else {
		verdict := map[hook.Outcome]string{hook.Denied: "Denied", hook.Failed: "Failed"}[trial.Outcome]
		s.Alert = fmt.Sprintf("%s after %s: %s", verdict, took, trial.Cause)
		after.Text = "There would be no token."
	}
	reply := panel{Title: "Reply", Half: true, Text: "There was none."}
	if trial.Status != 0 {
		reply.Text = ""
		reply.Code = transcript(fmt.Sprint(trial.Status, " ", http.StatusText(trial.Status)), trial.Reply)
	}
	s.Panels = []panel{
		{Title: "Request", Half: true, Code: transcript(trial.Method+" "+trial.URL, trial.Request)}, reply,
		{Title: "Claims before", Half: true, Code: indent(trial.Before)}, after,
	}
	if trial.JWTClaims != nil {
		s.Panels = append(s.Panels, panel{
			Title: "The request's JWT",
			Code:  indent(trial.JWTHeader) + "\n" + indent(trial.JWTClaims),
		})
	}
	s.Panels = append(s.Panels, trialPanel(in))
	return outcome{result: s}, nil
}

func transcript(firstLine string, message hook.Message) string {
	var header strings.Builder
	_ = message.Header.Write(&header)
	return strings.ToValidUTF8(firstLine+"\n"+header.String()+"\n"+indent([]byte(message.Body)), "\uFFFD")
}

// indent lays out JSON, and leaves any other text as it is.
func indent(text []byte) string {
	var indented bytes.Buffer
	if json.Indent(&indented, text, "", "  ") != nil {
		return string(text)
	}
	return indented.String()
}
