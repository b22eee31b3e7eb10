package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/postern-id/postern/impl"
	"github.com/postern-id/postern/impl/internal/platform/pki"
	"github.com/postern-id/postern/impl/internal/wiring"
)

type certCommand struct {
	Issue issueCommand `cmd:"" help:"Write NAME.crt and NAME.key, for a program that uses the login broker."`
}

type issueCommand struct {
	Name string `arg:"" help:"The certificate's common name."`
	Dir  string `default:"." type:"existingdir" help:"Where to write the files."`
	Days int    `default:"825" help:"How long the certificate lasts."`
}

func (c issueCommand) Validate() error {
	switch {
	case !regexp.MustCompile(`^[\pL\pN_][\pL\pN_ .@-]{0,63}$`).MatchString(c.Name):
		return errors.New("the name must be up to 64 letters, digits, spaces and _ . @ -, " +
			"and start with a letter or digit")
	case c.Days < 1 || c.Days > 7300:
		return errors.New("--days must be from 1 to 7300")
	}
	return nil
}

func (c issueCommand) Run(ctx context.Context, s *impl.Settings) error {
	stem := filepath.Join(c.Dir, c.Name)
	for _, path := range []string{stem + ".crt", stem + ".key"} {
		if _, err := os.Lstat(path); err == nil {
			return fmt.Errorf("%s exists: move it away, or choose another name", path)
		}
	}
	return onExisting(ctx, s, func(_ context.Context, installation *wiring.Installation) error {
		return c.write(installation, stem)
	})
}

func (c issueCommand) write(installation *wiring.Installation, stem string) error {
	pair, err := installation.Authority.IssueClient(c.Name, time.Duration(c.Days)*24*time.Hour)
	if err != nil {
		return err
	}
	if err := pki.WritePair(stem, pair); err != nil {
		return err
	}
	fingerprint := strings.ReplaceAll(fmt.Sprintf("% X", sha256.Sum256(pair.Leaf.Raw)), " ", ":")
	fmt.Printf("Wrote %[1]s.crt and %[1]s.key, good until %s.\nSHA-256 fingerprint: %s\n",
		stem, pair.Leaf.NotAfter.Format(time.DateOnly), fingerprint)
	if len(installation.Settings.ClientCerts.Authorities) > 0 {
		fmt.Printf("CA_CERT_FILE or CA_CERT_PATH is set: see that it covers %s.\n",
			filepath.Join(installation.Settings.TLSDir(), "ca.crt"))
	}
	return nil
}
