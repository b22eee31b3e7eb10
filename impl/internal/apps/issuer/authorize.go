package issuer

import (
	"context"
	"encoding/json"
	"regexp"
	"slices"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
	"github.com/postern-id/postern/impl/internal/signin"
	"github.com/postern-id/postern/impl/internal/signin/restart"
)

// maxRequestSize bounds what a stranger can make Postern store for one login.
const maxRequestSize = 16 << 10

// Request is the part of an authorization request that is kept until its code is used.
type Request struct {
	ClientID      string              `json:"client_id"`
	ClientKey     string              `json:"client_key"`
	RedirectURI   string              `json:"redirect_uri"`
	Scopes        []string            `json:"scopes"`
	State         string              `json:"state,omitempty"`
	Nonce         string              `json:"nonce,omitempty"`
	CodeChallenge string              `json:"code_challenge,omitempty"`
	ResponseMode  string              `json:"response_mode,omitempty"`
	Prompt        []string            `json:"prompt,omitempty"`
	HookContext   map[string][]string `json:"hook_context,omitempty"`
	// Subject is the only person who may answer, from id_token_hint.
	Subject string `json:"subject,omitempty"`
	// Restart makes the request again.
	Restart restart.Ticket `json:"-"`
}

func (r Request) prompts(value string) bool { return slices.Contains(r.Prompt, value) }

// Authorization is a whole authorization request.
type Authorization struct {
	Request
	CodeChallengeMethod string
	// MaxAge is in seconds.
	MaxAge      *uint
	LoginHint   string
	IDTokenHint string
	// Address is the whole request as a GET, from Postern's own path on.
	Address string
}

// Authorize takes a request whose redirect URI the client has registered, and
// returns where the browser goes: to sign in, to consent, or back with a code.
func (i *Issuer) Authorize(ctx context.Context, c *client.Client, a Authorization) (location string, err error) {
	if err := i.checkAuthorization(ctx, c, &a); err != nil {
		return "", err
	}
	stored, err := json.Marshal(a.Request)
	if err != nil {
		return "", err
	}
	if len(stored)+len(a.LoginHint) > maxRequestSize {
		return "", refuse("invalid_request", "The parameters are over the limit of %d KiB.", maxRequestSize>>10)
	}
	demand := signin.NewDemand(a.Prompt, a.MaxAge)
	demand.Person = a.Subject
	a.Restart = i.Logins.RestartAt(a.Address, demand)
	attempt, err := i.Logins.Assess(ctx, demand)
	switch enough := attempt.Needs() == signin.Nothing; {
	case err != nil:
		return "", err
	case !enough && a.prompts("none"):
		return "", refuse("login_required", "The person must sign in.")
	// A team's own page sees every login, as it would with Hydra, and can pass it at once.
	case enough && (a.prompts("none") || i.Logins.LoginURL == signin.LoginPath):
		return i.proceed(ctx, c, a.Request, attempt.Session)
	}
	begun, err := i.Logins.Begin(ctx, signin.ForOAuth, signin.Details{
		Title:   c.Name,
		Hint:    a.LoginHint,
		Demand:  demand,
		Request: stored,
		Restart: a.Restart,
	}, attempt)
	return i.Logins.PageOf(begun), err
}

var s256Challenge = regexp.MustCompile(`^[\w-]{43}$`)

func (i *Issuer) checkAuthorization(ctx context.Context, c *client.Client, a *Authorization) (err error) {
	switch {
	case !c.HasGrant(client.AuthorizationCode):
		return refuse("unauthorized_client", "The client does not have the grant AUTHORIZATION_CODE.")
	case !slices.Contains([]string{"", "query", "fragment"}, a.ResponseMode):
		return refuse("invalid_request", "response_mode must be query or fragment.")
	case a.CodeChallenge == "" && (c.IsPublic() || a.CodeChallengeMethod != ""):
		return refuse("invalid_request", "code_challenge is required.")
	case a.CodeChallenge != "" && a.CodeChallengeMethod != "S256":
		return refuse("invalid_request", "code_challenge_method must be S256.")
	case a.CodeChallenge != "" && !s256Challenge.MatchString(a.CodeChallenge):
		return refuse("invalid_request", "code_challenge must be a SHA-256 hash as 43 characters of base64url.")
	}
	for _, prompt := range a.Prompt {
		if !slices.Contains(Prompts(), prompt) {
			return refuse("invalid_request", "prompt=%s is not supported.", prompt)
		}
	}
	if index := slices.IndexFunc(a.Scopes, access.IsMachineScope); index >= 0 {
		return refuse("invalid_scope", "A person's token cannot hold the scope %s.", a.Scopes[index])
	}
	a.ClientID, a.ClientKey = c.ID, c.Key
	a.Scopes, err = chooseScopes(c, a.Scopes, func(scope string) bool {
		return access.IsMachineScope(scope) || scope == scopeOffline && !c.RefreshEnabled
	})
	if err == nil && a.IDTokenHint != "" {
		var hint idClaims
		hint, err = i.readHint(ctx, a.IDTokenHint)
		a.Subject = hint.Subject
	}
	return err
}

// Prompts lists the values of prompt that Authorize acts on.
func Prompts() []string { return []string{"none", "login", "select_account", "consent"} }

func (i *Issuer) isExpected(ctx context.Context, r Request, signedIn *session.Session) (bool, error) {
	if r.Subject == "" {
		return true, nil
	}
	identity, err := i.Accounts.ByKey(ctx, signedIn.IdentityKey)
	return identity.ID == r.Subject, err
}

// AfterLogin is the signin.Ending of an authorization.
func (i *Issuer) AfterLogin(
	ctx context.Context, details signin.Details, signedIn *session.Session,
) (location string, err error) {
	var r Request
	if err := json.Unmarshal(details.Request, &r); err != nil {
		return "", err
	}
	r.Restart = details.Restart
	c, err := i.clientOf(ctx, r)
	if err != nil {
		return "", err
	}
	if expected, err := i.isExpected(ctx, r, signedIn); !expected {
		return i.refusal(r, "login_required", "Someone other than the person in id_token_hint signed in."), err
	}
	return i.proceed(ctx, c, r, signedIn)
}

// clientOf returns the client of a request that has waited for a person.
func (i *Issuer) clientOf(ctx context.Context, r Request) (*client.Client, error) {
	c, err := i.Clients.Find(ctx, r.ClientID)
	// Under another key, it is a new client that has taken the id.
	if fault.Is(err, fault.NotFound) || err == nil && (c.Key != r.ClientKey || !c.AllowsRedirect(r.RedirectURI)) {
		return nil, fault.New(fault.Invalid, "The application has been changed or removed since this sign-in began.")
	}
	return c, err
}

// proceed takes a signed-in person to consent, or back to the client.
func (i *Issuer) proceed(ctx context.Context, c *client.Client, r Request, signedIn *session.Session) (string, error) {
	consented, err := i.hasConsent(ctx, c, r, signedIn)
	switch {
	case err != nil:
		return "", err
	case !consented && r.prompts("none"):
		return i.refusal(r, "consent_required", "The person must consent."), nil
	case !consented:
		challenge, err := i.ask(ctx, consentPrompt, signedIn, r)
		return r.Restart.AddTo(weburl.WithQuery(i.Base.URL("/consent"), "consent_challenge", challenge)), err
	}
	var location string
	err = i.DB.Tx(ctx, func(tx *db.Tx) error {
		location, err = i.issueCode(ctx, tx, c, r, signedIn)
		return err
	})
	return location, err
}
