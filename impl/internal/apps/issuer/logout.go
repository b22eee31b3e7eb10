package issuer

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/apps/signing"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

// SignedOutPath is where a logout ends if the client names no address.
const SignedOutPath = "/logout"

// Logout is a client's request to sign a person out (OpenID Connect RP-Initiated Logout).
type Logout struct {
	IDTokenHint, ClientID, RedirectURI, State string
}

type pendingLogout struct {
	ReturnTo string `json:"return_to"`
	// Hinted is the session of the id_token_hint. It may have expired, and the browser have another since.
	Hinted string `json:"hinted,omitempty"`
}

// Logout ends the session that the hint names. If the browser has another, the
// person is asked first. It returns where the browser goes.
func (i *Issuer) Logout(ctx context.Context, request Logout) (location string, err error) {
	var hint idClaims
	if request.IDTokenHint != "" {
		if hint, err = i.readHint(ctx, request.IDTokenHint); err != nil {
			return "", err
		}
	}
	returnTo, err := i.afterLogout(ctx, request, hint)
	if err != nil {
		return "", err
	}
	signedIn, err := i.Sessions.Current(ctx)
	switch {
	case err != nil:
		return "", err
	// A team's own page sees every logout, so that it can end its own session too.
	case signedIn != nil && (signedIn.Key != hint.SessionID || i.LogoutURL != SignedOutPath):
		challenge, err := i.ask(ctx, logoutPrompt, signedIn, pendingLogout{ReturnTo: returnTo, Hinted: hint.SessionID})
		return weburl.WithQuery(i.Base.URL(i.LogoutURL), "logout_challenge", challenge), err
	}
	return returnTo, i.Sessions.SignOut(ctx, hint.SessionID)
}

func (i *Issuer) afterLogout(ctx context.Context, request Logout, hint idClaims) (string, error) {
	clientID := cmp.Or(hint.AuthorizedParty, request.ClientID)
	switch {
	case request.ClientID != "" && request.ClientID != clientID:
		return "", refuse("invalid_request", "id_token_hint was issued to another client than client_id.")
	case clientID == "" && request.RedirectURI != "":
		return "", refuse("invalid_request", "post_logout_redirect_uri needs id_token_hint or client_id.")
	case len(request.State) > maxRequestSize:
		return "", refuse("invalid_request", "state is over the limit of %d KiB.", maxRequestSize>>10)
	case clientID == "":
		return i.Base.URL(SignedOutPath), nil
	}
	c, err := i.Clients.Find(ctx, clientID)
	switch {
	case fault.Is(err, fault.NotFound):
		return "", refuse("invalid_request", "client_id is not a known client.")
	case err != nil:
		return "", err
	case request.RedirectURI != "" && !slices.Contains(c.PostLogoutURLs(), request.RedirectURI):
		return "", refuse("invalid_request", "post_logout_redirect_uri is not one of the addresses registered for this client.")
	}
	if target := cmp.Or(request.RedirectURI, c.OIDC.PostLogoutURL); target != "" {
		return weburl.WithQuery(target, "state", request.State), nil
	}
	return i.Base.URL(SignedOutPath), nil
}

// AcceptLogout signs out whoever a logout challenge is about, for a caller that
// is trusted with it, and returns where the browser goes. It can fail with Invalid or Forbidden.
func (i *Issuer) AcceptLogout(ctx context.Context, challenge string) (location string, err error) {
	pending, err := findPrompt[pendingLogout](ctx, i, logoutPrompt, challenge)
	if fault.Is(err, fault.Invalid) && i.Hydra != nil {
		return i.acceptHydraLogout(ctx, challenge)
	}
	if err != nil {
		return "", err
	}
	ending, err := i.Sessions.ByKey(ctx, pending.SessionKey)
	if caller := access.From(ctx); err == nil && caller.IsPerson() && (ending == nil || ending.IdentityKey != caller.IdentityKey) {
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
func (i *Issuer) ConfirmLogout(ctx context.Context, challenge string, signedIn *session.Session) (location string, err error) {
	pending, err := findOwnPrompt[pendingLogout](ctx, i, logoutPrompt, challenge, signedIn)
	if fault.Is(err, fault.Invalid) && i.Hydra != nil {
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
	_, err := tx.Exec(ctx, `DELETE FROM grants WHERE session_key = $1 AND (ends_at_logout OR NOT code_used)`, sessionKey)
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
