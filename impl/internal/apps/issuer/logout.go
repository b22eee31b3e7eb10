package issuer

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/apps/signing"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
	"github.com/postern-id/postern/impl/internal/signin/restart"
)

// SignedOutPath is where a logout ends if the client names no address.
const SignedOutPath = "/logout"

// Logout is a client's request to sign a person out (OpenID Connect RP-Initiated Logout).
type Logout struct {
	IDTokenHint, ClientID, RedirectURI, State string
	// Address is the whole request as a GET, from Postern's own path on.
	Address string
}

type pendingLogout struct {
	ReturnTo string `json:"return_to"`
	// Hinted is the session of the id_token_hint. It may have expired, and the browser have another since.
	Hinted string `json:"hinted,omitempty"`
}

// LogoutProblem is why a logout does not lead back to its client. It is a word for the page that asks.
type LogoutProblem string

// The problems that do not keep a person from signing out.
const (
	UnregisteredReturn LogoutProblem = "post_logout_redirect_uri"
	RetiredHint        LogoutProblem = "id_token_hint"
)

// Logout ends the session that the hint names. If the browser has another, or the request
// has a LogoutProblem, the person is asked first. It returns where the browser goes.
func (i *Issuer) Logout(ctx context.Context, request Logout) (location string, err error) {
	pending, problem, err := i.readLogout(ctx, request)
	if err != nil {
		return "", err
	}
	if problem != "" {
		i.Log.WarnContext(ctx, "a logout will not return to its client", "parameter", problem, "cause", problem.Cause())
		pending.ReturnTo = weburl.WithQuery(i.Base.URL(SignedOutPath), "problem", string(problem))
	}
	signedIn, err := i.Sessions.Current(ctx)
	switch own := i.LogoutURL == SignedOutPath; {
	case err != nil:
		return "", err
	// A team's own page sees every logout, so that it can end its own session too.
	case signedIn != nil && (signedIn.Key != pending.Hinted || problem != "" || !own):
		challenge, err := i.ask(ctx, logoutPrompt, signedIn, pending)
		location = weburl.WithQuery(i.Base.URL(i.LogoutURL), "logout_challenge", challenge)
		if own {
			location = restart.Point{Address: request.Address}.Seal(i.Vault).AddTo(location)
		}
		return location, err
	}
	return pending.ReturnTo, i.Sessions.SignOut(ctx, pending.Hinted)
}

// Cause is for the client's developer. It is "" for a word that is no problem.
func (p LogoutProblem) Cause() string {
	switch p {
	case UnregisteredReturn:
		return "post_logout_redirect_uri is not registered for a client that client_id or id_token_hint names"
	case RetiredHint:
		return "id_token_hint has no key that is still published"
	}
	return ""
}

func (i *Issuer) readLogout(
	ctx context.Context, request Logout,
) (pending pendingLogout, problem LogoutProblem, err error) {
	if len(request.State) > maxRequestSize {
		return pending, "", refuse("invalid_request", "state is over the limit of %d KiB.", maxRequestSize>>10)
	}
	var hint idClaims
	if request.IDTokenHint != "" {
		if errors.Is(i.Keys.CheckKey(ctx, request.IDTokenHint), signing.ErrInvalid) {
			return pending, RetiredHint, nil
		}
		if hint, err = i.readHint(ctx, request.IDTokenHint); err != nil {
			return pending, "", err
		}
	}
	clientID := cmp.Or(hint.AuthorizedParty, request.ClientID)
	if request.ClientID != "" && request.ClientID != clientID {
		return pending, "", refuse("invalid_request", "id_token_hint was issued to another client than client_id.")
	}
	c, err := i.Clients.Find(ctx, clientID)
	if fault.Is(err, fault.NotFound) { // None is named, or it has been deleted: nothing is registered.
		c = &client.Client{}
	} else if err != nil {
		return pending, "", err
	}
	pending = pendingLogout{ReturnTo: i.Base.URL(SignedOutPath), Hinted: hint.SessionID}
	if request.RedirectURI != "" && !slices.Contains(c.PostLogoutURLs(), request.RedirectURI) {
		return pending, UnregisteredReturn, nil
	}
	if target := cmp.Or(request.RedirectURI, c.OIDC.PostLogoutURL); target != "" {
		pending.ReturnTo = weburl.WithQuery(target, "state", request.State)
	}
	return pending, "", nil
}

// AcceptLogout signs out whoever a logout challenge is about, for a caller that
// is trusted with it, and returns where the browser goes. It can fail with Invalid or Forbidden.
func (i *Issuer) AcceptLogout(ctx context.Context, challenge string) (location string, err error) {
	pending, err := findPrompt[pendingLogout](ctx, i, logoutPrompt, challenge)
	if fault.IsExpired(err) && i.Hydra != nil {
		return i.acceptHydraLogout(ctx, challenge)
	}
	if err != nil {
		return "", err
	}
	ending, err := i.Sessions.ByKey(ctx, pending.SessionKey)
	caller := access.From(ctx)
	if err == nil && caller.IsPerson() && (ending == nil || ending.IdentityKey != caller.IdentityKey) {
		err = errNotOwnLogout()
	}
	if err != nil {
		return "", err
	}
	return pending.Details.V.ReturnTo, i.Sessions.End(ctx, pending.SessionKey, pending.Details.V.Hinted)
}

func errNotOwnLogout() error {
	return fault.New(fault.Forbidden, "A person can sign out only themselves.")
}

// ConfirmLogout signs out the person who was asked, and returns where they go.
// It is Invalid for any other session.
func (i *Issuer) ConfirmLogout(
	ctx context.Context, challenge string, signedIn *session.Session,
) (location string, err error) {
	pending, err := findOwnPrompt[pendingLogout](ctx, i, logoutPrompt, challenge, signedIn)
	if fault.IsExpired(err) && i.Hydra != nil {
		return i.acceptHydraLogout(ctx, challenge)
	}
	if err != nil {
		return "", err
	}
	return pending.ReturnTo, i.Sessions.SignOut(ctx, pending.Hinted)
}

// RevokeAtLogout ends a session's unused codes, and its tokens for clients with
// delete_tokens_on_logout. It is the session store's OnLogout.
func RevokeAtLogout(ctx context.Context, tx *db.Tx, sessionKey string) error {
	_, err := tx.Exec(ctx, `
		DELETE FROM grants WHERE session_key = $1 AND (ends_at_logout OR NOT code_used)`, sessionKey)
	return err
}

// RevokeGrant ends every token of one authorization.
func (i *Issuer) RevokeGrant(ctx context.Context, key string) error {
	_, err := i.DB.Exec(ctx, `DELETE FROM grants WHERE key = $1`, key)
	return err
}

// RevokeAll ends every code and token of an identity. It is an account.Revoker.
func RevokeAll(ctx context.Context, tx *db.Tx, identity account.Identity, spared account.Spared) error {
	_, err := tx.Exec(ctx, `DELETE FROM grants WHERE identity_key = $1 AND key <> $2`, identity.Key, spared.GrantKey)
	return err
}

// readHint reads an ID token of this issuer. It may have expired.
func (i *Issuer) readHint(ctx context.Context, token string) (hint idClaims, err error) {
	payload, err := i.Keys.Verify(ctx, signing.Plain, token)
	if err != nil && !errors.Is(err, signing.ErrInvalid) {
		return hint, err
	}
	if err != nil || json.Unmarshal(payload, &hint) != nil || hint.Issuer != i.URL() || hint.SessionID == "" {
		return idClaims{}, refuse("invalid_request", "id_token_hint is not an ID token from this issuer.")
	}
	return hint, nil
}
