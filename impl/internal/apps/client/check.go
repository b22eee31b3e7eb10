package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/apps/hook"
	"github.com/postern-id/postern/impl/internal/people/password"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

const (
	defaultCodeLifetime    Seconds = 60
	defaultTokenLifetime   Seconds = 60 * 60
	defaultRefreshLifetime Seconds = 30 * 24 * 60 * 60
)

// Draft is a client on its way into the store.
type Draft struct {
	Client
	// NewSecret replaces the client's secret, unless it is empty.
	NewSecret string
}

// SetMethod changes the way to authenticate, and drops the credentials of the old one.
func (d *Draft) SetMethod(method Method) {
	if method != d.Method {
		d.Method, d.secretHash, d.ShortSecret, d.PublicKey, d.JWKSURI = method, nil, false, "", ""
	}
}

// SetRefresh turns refresh tokens on, or off along with their lifetimes.
func (d *Draft) SetRefresh(enabled bool) {
	if d.RefreshEnabled = enabled; !enabled {
		d.RefreshLifetime, d.RefreshLimit = 0, 0
	}
}

func (d *Draft) fillDefaults() {
	if d.Kind == API {
		d.Grants = []Grant{ClientCredentials}
		d.TokenFormat = cmp.Or(d.TokenFormat, JWT)
	}
	if d.HasGrant(AuthorizationCode) && d.DefaultScopes == nil && d.AdditionalScopes == nil {
		d.AdditionalScopes = []string{"openid", "profile", "email"}
	}
	if d.RefreshEnabled {
		d.RefreshLifetime = cmp.Or(d.RefreshLifetime, defaultRefreshLifetime)
	}
	d.Method = cmp.Or(d.Method, Secret)
	d.TokenFormat = cmp.Or(d.TokenFormat, Opaque)
	d.CodeLifetime = cmp.Or(d.CodeLifetime, defaultCodeLifetime)
	d.AccessLifetime = cmp.Or(d.AccessLifetime, defaultTokenLifetime)
	d.OIDC.IDTokenLifetime = cmp.Or(d.OIDC.IDTokenLifetime, defaultTokenLifetime)
	d.Grants, d.HookIDs = Distinct(d.Grants), Distinct(d.HookIDs)
	d.DefaultScopes, d.AdditionalScopes = Distinct(d.DefaultScopes), Distinct(d.AdditionalScopes)
}

// Check reports everything that is wrong with a new client, as Invalid.
func (s *Store) Check(ctx context.Context, draft Draft) error { return s.check(ctx, s.db, &draft) }

func (s *Store) check(ctx context.Context, q db.Querier, d *Draft) error {
	var problems fault.Problems
	if d.Kind == API && d.DefaultScopes == nil && d.Rights == nil {
		problems.Add("scopes", "is required, unless the client has permissions")
	}
	d.fillDefaults()
	problems.ID("client_id", d.ID)
	if d.ID == hook.ClientID {
		problems.Add("client_id", "is the name under which Postern calls web hooks")
	}
	problems.Name("name", d.Name)
	s.checkCredentials(&problems, d)
	checkGrants(&problems, d)
	for i, right := range d.Rights {
		problems.Check(fmt.Sprintf("permissions[%d].namespace", i), access.CheckNamespace(right.Namespace))
	}

	scopesField := map[Kind]string{Web: "default_scopes", API: "scopes"}[d.Kind]
	if err := errors.Join(
		checkExist(ctx, q, &problems, scopesField, "scopes", d.DefaultScopes),
		checkExist(ctx, q, &problems, "additional_scopes", "scopes", d.AdditionalScopes),
		checkExist(ctx, q, &problems, "web_hook_ids", "web_hooks", d.HookIDs),
	); err != nil {
		return err
	}
	return problems.Err()
}

func (s *Store) checkCredentials(problems *fault.Problems, d *Draft) {
	switch {
	case d.Method != Secret && d.NewSecret != "":
		problems.Add("client_secret", "is not used by this authentication method")
	case d.Method == Secret && (d.secretHash == nil || d.NewSecret != ""):
		problems.Check("client_secret", password.Check(d.NewSecret))
	}
	if d.Method == PrivateKeyJWT && d.PublicKey == "" && d.JWKSURI == "" {
		problems.Add("public_jwk", "is required by this authentication method, unless there is a jwks_uri")
	}
	if d.PublicKey != "" {
		_, err := parsePublicKey(d.PublicKey)
		problems.Check("public_jwk", cmp.Or(d.needsKeys(), err))
	}
	if d.JWKSURI != "" {
		problems.Check("jwks_uri", cmp.Or(d.needsKeys(), s.outbound.CheckURL(d.JWKSURI)))
	}
}

func (d *Draft) needsKeys() error {
	if d.Method != PrivateKeyJWT {
		return errors.New("is not used by this authentication method")
	}
	return nil
}

func checkGrants(problems *fault.Problems, d *Draft) {
	if len(d.Grants) == 0 {
		problems.Add("grant_types", "is required, because a client needs some way to get tokens")
	}
	if d.IsPublic() && d.HasGrant(ClientCredentials) {
		problems.Add("grant_types", "cannot have CLIENT_CREDENTIALS, because a %s client has no credentials", d.Method)
	}
	if d.HasGrant(AuthorizationCode) && d.RedirectURL == "" {
		problems.Add("redirect_url", "is required with AUTHORIZATION_CODE")
	}
	if !d.RefreshEnabled && d.RefreshLifetime != 0 {
		problems.Add("refresh_token_expires_in", "needs refresh_token_enabled")
	}
	if !d.RefreshEnabled && d.RefreshLimit != 0 {
		problems.Add("max_refresh_token_validity", "needs refresh_token_enabled")
	}
	checkRedirects := func(field string, addresses ...string) {
		for _, address := range Distinct(addresses) {
			problems.Check(field, checkRedirect(address, d.IsPublic()))
		}
	}
	checkRedirects("redirect_url", d.RedirectURL)
	checkRedirects("additional_redirect_urls", d.AdditionalRedirectURLs...)
	checkRedirects("open_id_connect.post_logout_redirect_url", d.OIDC.PostLogoutURL)
	checkRedirects("open_id_connect.additional_post_logout_redirect_urls", d.OIDC.AdditionalPostLogoutURLs...)
}

// checkRedirect follows RFC 9700, section 2.6, and RFC 8252, section 7.
func checkRedirect(address string, public bool) error {
	parsed, err := url.Parse(address)
	if err != nil || parsed.Scheme == "" || strings.Contains(address, " ") {
		return fmt.Errorf("%q is not an absolute URL", address)
	}
	web := parsed.Scheme == "http" || parsed.Scheme == "https"
	switch {
	case strings.Contains(address, "#") || parsed.User != nil:
		return errors.New("must have no fragment and no user name")
	case web && (parsed.Hostname() == "" || strings.Contains(parsed.Host, "*") ||
		!strings.HasPrefix(address, parsed.Scheme)):
		return fmt.Errorf("%q must have a lower-case scheme and one exact host", address)
	case parsed.Scheme == "http" && !weburl.IsLoopbackHost(parsed.Hostname()):
		return fmt.Errorf("%q must use https: plain http is allowed only on loopback", address)
	case !web && (!public ||
		slices.Contains([]string{"javascript", "vbscript", "data", "blob", "file"}, parsed.Scheme)):
		return fmt.Errorf("%q must use https: only a PKCE or PUBLIC client may use an app's own scheme", address)
	}
	return nil
}

func checkExist(ctx context.Context, q db.Querier, problems *fault.Problems, field, table string, ids []string) error {
	var unknown []string
	for _, id := range ids {
		err := q.Get(ctx, new(string), `SELECT id FROM `+table+` WHERE id = $1`, id)
		if errors.Is(err, db.ErrNoRows) {
			unknown = append(unknown, id)
		} else if err != nil {
			return err
		}
	}
	if len(unknown) > 0 {
		problems.Add(field, "has %q, which Postern does not know", unknown)
	}
	return nil
}

// checkCaller keeps a caller from gaining, through a client, what it does not hold itself.
func checkCaller(ctx context.Context, c *Client) error {
	caller := access.From(ctx)
	for _, scope := range slices.Concat(c.DefaultScopes, c.AdditionalScopes) {
		if access.IsAPIScope(scope) && !caller.Holds(scope) {
			return fault.New(fault.Forbidden, "The client has the scope %s, which the caller does not hold.", scope)
		}
	}
	for _, right := range c.Rights {
		for _, action := range right.Actions {
			if !caller.May(action, right.Namespace) {
				return fault.New(fault.Forbidden,
					"The client has the permission %s in the namespace %q, which the caller does not hold.",
					action, right.Namespace)
			}
		}
	}
	return nil
}
