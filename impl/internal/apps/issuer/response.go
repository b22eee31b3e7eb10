package issuer

import (
	"context"
	"errors"
	"net/url"
	"regexp"
	"strings"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/vault"
	"github.com/postern-id/postern/impl/internal/signin"
)

func (i *Issuer) issueCode(
	ctx context.Context, tx *db.Tx, c *client.Client, r Request, signedIn *session.Session,
) (location string, err error) {
	code := vault.NewSecret()
	return i.reply(r, url.Values{"code": {code}}), i.storeCode(ctx, tx, code, c, r, signedIn)
}

func (i *Issuer) storeCode(
	ctx context.Context, tx *db.Tx, code string, c *client.Client, r Request, signedIn *session.Session,
) error {
	now := i.Now()
	r.State = ""
	// A session that has been ended gets no code, and one that is about to be keeps it where its end will find it.
	added, err := tx.Exec(ctx, `
		INSERT INTO grants (key, client_key, ends_at_logout, scopes, request, code_hash, created_at, expires_at,
			code_used, identity_key, session_key, methods, authenticated_at)
		SELECT $1, $2, $3, $4, $5, $6, $7, $8, FALSE, identity_key, key, methods, authenticated_at
		FROM sessions WHERE key = $9`+tx.KeepRows(),
		db.NewKey(), c.Key, c.OIDC.DeleteTokensOnLogout, db.List(r.Scopes), db.AsJSON(r), i.Vault.Hash(codeLabel, code),
		now, c.CodeLifetime.After(now), signedIn.Key)
	if err == nil && added == 0 {
		return signin.ErrUnknown()
	}
	return err
}

// codeInReply finds what reply wrote: the parameters are sorted, and a state is escaped.
var codeInReply = regexp.MustCompile(`^(.*)[?&#]code=(\w+)&iss=[^?#]*$`)

// RenewCode is for a session that has sent one form twice. If the first time led to a code,
// which may be spent by now, it returns that address with a fresh one. Any other address stays as it is.
func (i *Issuer) RenewCode(ctx context.Context, location string, signedIn *session.Session) (string, error) {
	found := codeInReply.FindStringSubmatch(location)
	if found == nil || signedIn == nil {
		return location, nil
	}
	redirectURI, first := found[1], found[2]
	var request db.JSON[Request]
	err := i.DB.Get(ctx, &request, `SELECT request FROM grants WHERE code_hash = $1 AND session_key = $2`,
		i.Vault.Hash(codeLabel, first), signedIn.Key)
	if errors.Is(err, db.ErrNoRows) || err == nil && request.V.RedirectURI != redirectURI {
		return location, nil
	}
	if err != nil {
		return "", err
	}
	c, err := i.clientOf(ctx, request.V)
	if err != nil {
		return "", err
	}
	fresh := vault.NewSecret()
	return strings.Replace(location, first, fresh, 1), i.DB.Tx(ctx, func(tx *db.Tx) error {
		return i.storeCode(ctx, tx, fresh, c, request.V, signedIn)
	})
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
