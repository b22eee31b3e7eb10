package issuer

import (
	"context"
	"net/url"
	"slices"
	"strings"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/providers/hydra"
	"github.com/postern-id/postern/impl/internal/signin/restart"
)

// Consent is what a person is asked to allow.
type Consent struct {
	// Title names the client, and Person who is asked.
	Title, Person string
	Scopes        []client.Scope
	// Settled says that the person need not be asked after all.
	Settled bool
	// Restart is set if the question's address cannot carry it, as with Hydra's.
	Restart restart.Ticket

	client  *client.Client
	request Request
	hydra   *hydra.Request
}

func (i *Issuer) hasConsent(ctx context.Context, c *client.Client, r Request, signedIn *session.Session) (bool, error) {
	if r.prompts("consent") || c.ConsentDisabled {
		return !r.prompts("consent"), nil
	}
	var given []string
	err := i.DB.Select(ctx, &given, `
		SELECT scope_id FROM consents JOIN scopes ON id = scope_id
		WHERE identity_key = $1 AND client_key = $2 AND persistent_consent`, signedIn.IdentityKey, c.Key)
	return !slices.ContainsFunc(r.Scopes, func(scope string) bool { return !slices.Contains(given, scope) }), err
}

// FindConsent returns the open question with a challenge. It is Invalid for any
// session but the one that was asked.
func (i *Issuer) FindConsent(
	ctx context.Context, challenge string, signedIn *session.Session,
) (consent Consent, err error) {
	consent.request, err = findOwnPrompt[Request](ctx, i, consentPrompt, challenge, signedIn)
	if fault.IsExpired(err) && i.Hydra != nil && challenge != "" {
		return i.findHydraConsent(ctx, challenge)
	}
	if err != nil {
		return Consent{}, err
	}
	if consent.client, err = i.clientOf(ctx, consent.request); err != nil {
		return Consent{}, err
	}
	identity, err := i.Accounts.ByKey(ctx, signedIn.IdentityKey)
	if err != nil {
		return Consent{}, err
	}
	consent.Title, consent.Person = consent.client.Name, identity.ID
	consent.Scopes, err = i.Clients.ScopesOf(ctx, consent.client, consent.request.Scopes)
	return consent, err
}

// AnswerConsent spends the question and returns the client's address, with a code or a refusal.
func (i *Issuer) AnswerConsent(
	ctx context.Context, challenge string, signedIn *session.Session, allowed bool,
) (location string, err error) {
	consent, err := i.FindConsent(ctx, challenge, signedIn)
	if err != nil {
		return "", err
	}
	if consent.hydra != nil {
		return i.answerHydraConsent(ctx, challenge, *consent.hydra, allowed)
	}
	err = i.DB.Tx(ctx, func(tx *db.Tx) error {
		if err := i.Sessions.Keep(ctx, tx, signedIn); err != nil {
			return err
		}
		if err := i.spendPrompt(ctx, tx, consentPrompt, challenge); err != nil {
			return err
		}
		if !allowed {
			location = i.refusal(consent.request, "access_denied", "The person did not consent.")
			_, err := tx.Exec(ctx, `DELETE FROM consents WHERE identity_key = $1 AND client_key = $2`,
				signedIn.IdentityKey, consent.client.Key)
			return err
		}
		for _, scope := range consent.Scopes {
			if !scope.PersistentConsent {
				continue
			}
			if _, err := tx.Exec(ctx, `
				INSERT INTO consents (identity_key, client_key, scope_id) VALUES ($1, $2, $3)
				ON CONFLICT DO NOTHING`,
				signedIn.IdentityKey, consent.client.Key, scope.ID); err != nil {
				return err
			}
		}
		location, err = i.issueCode(ctx, tx, consent.client, consent.request, signedIn)
		return err
	})
	return location, err
}

// AskingConsent returns the address of an authorization request with consent added to its prompt.
func AskingConsent(address string) string {
	address, encoded, _ := strings.Cut(address, "?")
	query, _ := url.ParseQuery(encoded)
	query.Set("prompt", strings.Join(client.Distinct(strings.Fields(query.Get("prompt")+" consent")), " "))
	return address + "?" + query.Encode()
}
