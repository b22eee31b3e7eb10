package hook

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/oapi-codegen/nullable"

	"github.com/postern-id/postern/gen/hooks"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// Claims are kept as JSON text, so that numbers keep their digits.
type Claims = map[string]json.RawMessage

// Subject is what hooks are asked about.
type Subject struct {
	// HookIDs are the client's hooks, in order.
	HookIDs  []string
	ClientID string
	// UserID is empty for client credentials.
	UserID  string
	Context map[string][]string
}

func (s Subject) context() nullable.Nullable[hooks.ContextParams] {
	if len(s.Context) == 0 {
		return nullable.NewNullNullable[hooks.ContextParams]()
	}
	return nullable.NewNullableWithValue(hooks.ContextParams(s.Context))
}

// Token is an access token as hooks see it.
type Token struct {
	Scopes []string
	Added  Claims
}

// ShapeToken runs the CUSTOMIZE_TOKEN hooks. Each sees the scopes that those
// before it left, and its claims win over theirs.
func (r *Runner) ShapeToken(ctx context.Context, subject Subject, scopes []string, userClaims Claims) (Token, error) {
	token := Token{Scopes: slices.Clone(scopes), Added: Claims{}}
	err := r.each(ctx, subject.HookIDs, CustomizeToken, exchange{
		send: func(ctx context.Context, client *hooks.Client) (*http.Response, error) {
			request := hooks.AccessTokenRequest{
				Client:              hooks.Reference{ID: subject.ClientID},
				Scopes:              token.Scopes,
				ContextCustomParams: subject.context(),
			}
			if subject.UserID != "" {
				request.User = &hooks.Reference{ID: subject.UserID}
				request.UserClaims.Set(userClaims)
			}
			return client.CustomizeAccessToken(ctx, request)
		},
		apply: func(hookID string, reply Claims) error {
			var remove []string
			var add Claims
			if err := errors.Join(
				field(reply, "removeScopes", "a list of texts", &remove),
				field(reply, "additionalClaims", "an object", &add),
			); err != nil {
				return err
			}
			token.Scopes = slices.DeleteFunc(token.Scopes, func(scope string) bool {
				return slices.Contains(remove, scope)
			})
			maps.Copy(token.Added, r.withoutReserved(ctx, hookID, add, nil))
			return nil
		},
	})
	if err == nil && len(token.Scopes) == 0 && len(scopes) > 0 {
		err = fault.New(fault.Forbidden, "A web hook removed every scope.")
	}
	return token, err
}

// ShapeUser runs the USER_DETAILS_CUSTOMIZATION hooks. Each reply replaces the
// claims, but for those that the protocol owns.
func (r *Runner) ShapeUser(ctx context.Context, subject Subject, scopes []string, claims Claims) (Claims, error) {
	err := r.each(ctx, subject.HookIDs, UserDetails, exchange{
		send: func(ctx context.Context, client *hooks.Client) (*http.Response, error) {
			return client.CustomizeUserDetails(ctx, hooks.UserDetailsRequest{
				User:                hooks.Reference{ID: subject.UserID},
				Scopes:              scopes,
				Claims:              nullable.NewNullableWithValue(claims),
				ContextCustomParams: subject.context(),
			})
		},
		apply: func(hookID string, reply Claims) error {
			if _, wrapped := reply["claims"]; !wrapped {
				return errors.New(`the reply has no "claims" key`)
			}
			var replacement Claims
			if err := field(reply, "claims", "an object", &replacement); err != nil || replacement == nil {
				return err
			}
			replacement = r.withoutReserved(ctx, hookID, replacement, claims)
			for name, value := range claims {
				if isReserved(name) {
					replacement[name] = value
				}
			}
			claims = replacement
			return nil
		},
	})
	return claims, err
}

// ReportClaim holds the result of Report.
const ReportClaim = "urn:onegini.com:oidc:group_policies"

// Report runs the DABP hooks and returns their report, or nil. The groups of
// several reports are joined in order.
func (r *Runner) Report(ctx context.Context, subject Subject) (json.RawMessage, error) {
	report := Claims{}
	groups := []json.RawMessage{}
	err := r.each(ctx, subject.HookIDs, DABP, exchange{
		send: func(ctx context.Context, client *hooks.Client) (*http.Response, error) {
			return client.GetPersonReport(ctx, subject.UserID)
		},
		apply: func(_ string, reply Claims) error {
			if _, ok := reply["groups"]; !ok {
				return errors.New(`the reply has no "groups" key`)
			}
			var more []json.RawMessage
			err := field(reply, "groups", "a list", &more)
			groups = append(groups, more...)
			maps.Copy(report, reply)
			return err
		},
	})
	if err != nil || len(report) == 0 {
		return nil, err
	}
	if report["groups"], err = json.Marshal(groups); err != nil {
		return nil, err
	}
	return json.Marshal(report)
}

// withoutReserved drops the claims that no hook may set, and logs each but
// those that the hook was sent and may just be handing back.
func (r *Runner) withoutReserved(ctx context.Context, hookID string, claims, sent Claims) Claims {
	maps.DeleteFunc(claims, func(name string, _ json.RawMessage) bool {
		if !isReserved(name) {
			return false
		}
		if _, echoed := sent[name]; !echoed {
			r.log.WarnContext(ctx, "dropped a reserved claim from a web hook", "hook", hookID, "claim", name)
		}
		return true
	})
	return claims
}

var reserved = strings.Fields(`iss sub aud exp nbf iat jti typ ver cid client_id client_key scope scp usl
	auth_time acr amr azp nonce sid at_hash c_hash s_hash cnf act may_act
	active token_type token_use verified_claims group_permissions`)

// isReserved ignores case, because some JSON readers do: Go's takes "Scope" for "scope".
func isReserved(name string) bool {
	return strings.HasPrefix(strings.ToLower(name), "urn:onegini.com:oidc:") ||
		slices.ContainsFunc(reserved, func(claim string) bool { return strings.EqualFold(claim, name) })
}
