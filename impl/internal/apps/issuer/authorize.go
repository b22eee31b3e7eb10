package issuer

import (
	"context"
	"encoding/json"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/vault"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
	"github.com/postern-id/postern/impl/internal/signin"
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
	signedIn, err := i.usableSession(ctx, a)
	switch {
	case err != nil:
		return "", err
	case signedIn == nil && a.prompts("none"):
		return "", refuse("login_required", "The person must sign in.")
	// A team's own page sees every login, as it would with Hydra, and can pass it at once.
	case signedIn != nil && (a.prompts("none") || i.Logins.LoginURL == "/login"):
		return i.proceed(ctx, c, a.Request, signedIn)
	}
	details := signin.Details{Title: c.Name, Hint: a.LoginHint, Request: stored, Demand: signin.NewDemand(a.prompts("login"), a.MaxAge)}
	begun, err := i.Logins.Begin(ctx, signin.ForOAuth, details, signedIn)
	return weburl.WithQuery(i.Base.URL(i.Logins.LoginURL), "login_challenge", begun.Challenge), err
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

// usableSession returns the browser's session if it satisfies the request.
func (i *Issuer) usableSession(ctx context.Context, a Authorization) (*session.Session, error) {
	if a.prompts("login") || a.prompts("select_account") {
		return nil, nil
	}
	signedIn, err := i.Sessions.Use(ctx)
	if signedIn == nil || a.MaxAge != nil && i.Now().Sub(signedIn.AuthenticatedAt.Time).Seconds() >= float64(*a.MaxAge) {
		return nil, err
	}
	if expected, err := i.isExpected(ctx, a.Request, signedIn); !expected {
		return nil, err
	}
	return signedIn, err
}

func (i *Issuer) isExpected(ctx context.Context, r Request, signedIn *session.Session) (bool, error) {
	if r.Subject == "" {
		return true, nil
	}
	identity, err := i.Accounts.ByKey(ctx, signedIn.IdentityKey)
	return identity.ID == r.Subject, err
}

// AfterLogin is the signin.Ending of an authorization.
func (i *Issuer) AfterLogin(ctx context.Context, details signin.Details, signedIn *session.Session) (location string, err error) {
	var r Request
	if err := json.Unmarshal(details.Request, &r); err != nil {
		return "", err
	}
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
		return weburl.WithQuery(i.Base.URL("/consent"), "consent_challenge", challenge), err
	}
	var location string
	err = i.DB.Tx(ctx, func(tx *db.Tx) error {
		location, err = i.issueCode(ctx, tx, c, r, signedIn)
		return err
	})
	return location, err
}

func (i *Issuer) issueCode(ctx context.Context, tx *db.Tx, c *client.Client, r Request, signedIn *session.Session) (location string, err error) {
	code, now := vault.NewSecret(), i.Now()
	location = i.reply(r, url.Values{"code": {code}})
	r.State = ""
	// A session that has been ended gets no code, and one that is about to be keeps it where its end will find it.
	added, err := tx.Exec(ctx, `
		INSERT INTO grants (key, client_key, ends_at_logout, scopes, request, code_hash, created_at, expires_at,
			code_used, identity_key, session_key, methods, authenticated_at)
		SELECT $1, $2, $3, $4, $5, $6, $7, $8, FALSE, identity_key, key, methods, authenticated_at FROM sessions WHERE key = $9`+tx.KeepRows(),
		db.NewKey(), c.Key, c.OIDC.DeleteTokensOnLogout, db.List(r.Scopes), db.AsJSON(r), i.Vault.Hash(codeLabel, code),
		now, c.CodeLifetime.After(now), signedIn.Key)
	if err == nil && added == 0 {
		return "", signin.ErrUnknown()
	}
	return location, err
}

func (i *Issuer) refusal(r Request, code, description string) string {
	return i.reply(r, url.Values{"error": {code}, "error_description": {description}})
}

// reply names the issuer, so that a client of several cannot mix them up (RFC 9207).
func (i *Issuer) reply(r Request, result url.Values) string {
	result.Set("iss", i.URL())
	if r.State != "" {
		result.Set("state", r.State)
	}
	separator := "?"
	if r.ResponseMode == "fragment" {
		separator = "#"
	} else if strings.Contains(r.RedirectURI, "?") {
		separator = "&"
	}
	return r.RedirectURI + separator + result.Encode()
}
