package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/postern-id/postern/impl"
	"github.com/postern-id/postern/impl/internal/config"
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
	// Someone who moves over needs a certificate before the first start. The settings show that the folder is right.
	missing := checkExists(s)
	if files, err := config.ReadFiles(envFile); missing != nil && (err != nil || !files.DescribeAServer()) {
		return missing
	}
	return onInstallation(ctx, s, func(ctx context.Context, installation *wiring.Installation) error {
		if missing != nil {
			fmt.Printf("Made a new installation in %s, which postern serve will use.\n", s.DataDir)
			if err := installation.Authority.WriteFiles(ctx, s.TLSDir(), s.Base.Hostname()); err != nil {
				return err
			}
		}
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
	set := installation.Settings.ClientCerts
	if len(set.Authorities) > 0 && !slices.ContainsFunc(set.Authorities, installation.Authority.Certificate().Equal) {
		fmt.Printf("It is refused until CA_CERT_FILE and CA_CERT_PATH are removed, or cover %s.\n",
			filepath.Join(installation.Settings.TLSDir(), "ca.crt"))
	}
	if len(set.Fingerprints) > 0 {
		fmt.Println("It is refused until that fingerprint is in CLIENT_CERT_FP.")
	}
	return nil
}
