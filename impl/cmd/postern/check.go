package main

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/postern-id/postern/impl"
	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/config"
	"github.com/postern-id/postern/impl/internal/platform/settings"
	"github.com/postern-id/postern/impl/internal/providers/upstream"
	"github.com/postern-id/postern/impl/internal/wiring"
)

const warnOfExpiry = 14 * 24 * time.Hour

type checkCommand struct {
	JSON bool `name:"json" help:"Print JSON."`
}

func (checkCommand) Help() string {
	return "It sends no mail. The exit code is 1 if anything fails, and 0 for warnings alone.\n\n" + examples("check")
}

type verdict string

const (
	passed verdict = "ok"
	warned verdict = "warning"
	failed verdict = "FAILED"
)

type finding struct {
	Subject string  `json:"subject"`
	Verdict verdict `json:"verdict"`
	Detail  string  `json:"detail"`
	Advice  string  `json:"advice,omitempty"`
}

func judge(subject string, err error, fine, advice string) finding {
	if err != nil {
		return finding{subject, failed, err.Error(), advice}
	}
	return finding{subject, passed, fine, ""}
}

func (c checkCommand) Run(ctx context.Context) (err error) {
	findings := checkAll(ctx)
	var rows [][]string
	for _, f := range findings {
		if rows = append(rows, []string{string(f.Verdict), f.Subject, f.Detail}); f.Advice != "" {
			rows = append(rows, []string{"", "", "→ " + f.Advice})
		}
		if f.Verdict == failed {
			err = failure{1, "not every check passed"}
		}
	}
	if c.JSON {
		return cmp.Or(printJSON(findings), err)
	}
	return cmp.Or(printRows(rows), err)
}

func checkAll(ctx context.Context) (findings []finding) {
	s, err := loadSettings()
	if err != nil {
		for line := range strings.Lines(err.Error()) {
			findings = append(findings, finding{
				"settings",
				failed,
				strings.TrimSpace(line),
				"Correct it in the environment, in " + envFile + " or in " + settings.TOMLName + ".",
			})
		}
		return findings
	}
	findings = []finding{{"settings", passed, "The address is " + s.Base.String() + ".", ""}}
	opened := *s
	database := finding{"database", passed, "It answers, and the secret key fits it.", ""}
	if checkExists(s) != nil {
		// The other checks need an installation, and must not leave one behind.
		database = finding{
			"database",
			warned,
			"There is none at " + s.Database().Path + ".",
			"postern serve makes it. If it should exist, check the folder and POSTERN_DATA_DIR.",
		}
		if opened.DataDir, err = os.MkdirTemp("", "postern-check-"); err == nil {
			defer os.RemoveAll(opened.DataDir)
		}
	}
	if err == nil {
		err = onInstallation(ctx, &opened, func(ctx context.Context, c *wiring.Installation) error {
			findings = append(findings, checkIgnored(c.Settings)...)
			findings = append(findings, database)
			findings = append(findings, checkCertificates(ctx, c)...)
			findings = append(findings, checkMail(ctx, c))
			findings = append(findings, checkSecrets(ctx, c)...)
			findings = append(findings, checkProviders(ctx, c)...)
			findings = append(findings, checkServer(ctx, c.Settings))
			return nil
		})
	}
	if err != nil {
		findings = append(findings, judge("database", err, "",
			"Check POSTERN_DATABASE_URL, POSTERN_SECRET_KEY, and that this user may write to POSTERN_DATA_DIR."))
	}
	return findings
}

func checkIgnored(s *impl.Settings) []finding {
	ignored := s.Ignored()
	if len(ignored) == 0 {
		return nil
	}
	return []finding{{
		"settings",
		warned,
		"Postern does not act on " + strings.Join(ignored, ", ") + ".",
		"See docs/login-broker.md, and remove them.",
	}}
}

func checkCertificates(ctx context.Context, c *wiring.Installation) (findings []finding) {
	if !c.ClientCerts.AreCurrent() {
		findings = append(findings, finding{
			"client CA",
			failed,
			"A CA for the broker's client certificates is out of date.",
			"Replace it in CA_CERT_FILE or CA_CERT_PATH.",
		})
	}
	if slices.ContainsFunc(c.Settings.ClientCerts.Authorities, config.IsSample) {
		findings = append(findings, finding{
			"client CA",
			warned,
			"The Helix service's sample CA is trusted, and its key is public.",
			"Take it out of CA_CERT_FILE or CA_CERT_PATH, and give programs a pair from postern cert issue.",
		})
	}
	if c.Settings.Protocol == "http" {
		return append(findings, finding{"certificate", passed, "None is needed: the listener speaks plain HTTP.", ""})
	}
	pair, err := c.Certificate(ctx)
	if err == nil {
		err = pair.Leaf.VerifyHostname(c.Settings.Base.Hostname())
	}
	f := judge("certificate", err, "",
		"Point CERT_FILE and KEY_FILE, or PFX_FILE, at a matching pair for the host in SVC_BASE_URI.")
	if err != nil {
		return append(findings, f)
	}
	f.Detail = "It is good from " + pair.Leaf.NotBefore.Format(time.DateOnly) +
		" until " + pair.Leaf.NotAfter.Format(time.DateOnly) + "."
	const renew = "Renew it. Postern takes up the new files by itself."
	switch left := time.Until(pair.Leaf.NotAfter); {
	case left <= 0 || time.Until(pair.Leaf.NotBefore) > 0:
		f.Verdict, f.Advice = failed, renew
	case left < warnOfExpiry:
		f.Verdict, f.Advice = warned, renew
	case !c.Settings.HasOwnPair() && !c.Settings.Base.IsLoopback():
		f.Verdict = warned
		f.Advice = "It is from Postern's own CA, so browsers will warn. Set CERT_FILE and KEY_FILE, or use a proxy."
	}
	return append(findings, f)
}

func checkMail(ctx context.Context, c *wiring.Installation) finding {
	server := c.Outbox.Server
	if server == nil {
		return finding{
			"mail",
			warned,
			"It is written to files, so codes reach nobody.",
			"Set POSTERN_SMTP_URL and POSTERN_MAIL_FROM.",
		}
	}
	return judge("mail", server.Try(ctx), c.Settings.SMTPURL.Host+" accepts Postern.",
		"Check the host, port and password in POSTERN_SMTP_URL. A private CA goes in POSTERN_SMTP_CA_FILE.")
}

func checkSecrets(ctx context.Context, c *wiring.Installation) (findings []finding) {
	weak, err := c.Clients.WithShortSecrets(ctx, client.PageSize)
	if err != nil {
		return []finding{judge("client secrets", err, "", "")}
	}
	for _, listed := range weak {
		detail := fmt.Sprintf("The secret of %q has fewer than %d characters, and could be guessed.",
			listed.ID, client.MinSecret)
		findings = append(findings, finding{
			"client secret",
			warned,
			detail,
			"Give it a new one on its page in the console.",
		})
	}
	return findings
}

func checkProviders(ctx context.Context, c *wiring.Installation) (findings []finding) {
	advice := map[upstream.Protocol]string{
		upstream.OIDC: "Check that OIDC_ISSUER_URI is exactly the provider's issuer, " +
			"and that this machine can reach it.",
		upstream.SAML: "Check SAML_IDP_METADATA_URL or SAML_IDP_METADATA_FILE, " +
			"and that this machine can reach the provider.",
	}
	for _, protocol := range c.Upstream.Configured() {
		findings = append(findings, judge(protocol.Title(), c.Upstream.Check(ctx, protocol),
			"The provider's description is usable.", advice[protocol]))
	}
	return findings
}

func checkServer(ctx context.Context, s *impl.Settings) finding {
	if !isListening(ctx, s) {
		return finding{
			"server",
			warned,
			"Nothing listens at " + listenerAddress(s) + ".",
			"Start it with postern serve.",
		}
	}
	return judge("server", askIfReady(ctx, s), "It is ready at "+listenerAddress(s)+".",
		"Read its log. If that is another program, change PORT.")
}

func askIfReady(ctx context.Context, s *impl.Settings) error {
	base, own, err := listenerClient(s)
	if err != nil {
		return err
	}
	own.Timeout = 10 * time.Second
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, base+"/readyz", nil)
	if err != nil {
		return err
	}
	if err := done(own.Do(request)); err != nil {
		return fmt.Errorf("/readyz: %w", err)
	}
	return nil
}
