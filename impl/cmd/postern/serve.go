package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"time"

	"github.com/postern-id/postern/impl"
	"github.com/postern-id/postern/impl/internal/apps/issuer"
	"github.com/postern-id/postern/impl/internal/config"
)

type serveCommand struct{}

// Help indents the settings, so that kong leaves their lines alone.
func (serveCommand) Help() string {
	return "Settings:\n" + strings.ReplaceAll(config.Table().Help(), "\n", "\n  ")
}

func (serveCommand) Run(ctx context.Context, s *impl.Settings) error {
	server, listener, err := impl.Listen(ctx, s, impl.Options{Log: newLog(s), OwnsProcess: true})
	if err != nil {
		return err
	}
	defer listener.Close()
	greet(s, server.Generated)
	time.AfterFunc(time.Second/2, debug.FreeOSMemory) // An idle server would hold on to the garbage of its start.
	return errors.Join(server.Serve(ctx, listener), server.Close())
}

func newLog(s *impl.Settings) *slog.Logger {
	options := &slog.HandlerOptions{Level: s.LogLevel}
	if s.LogFormat == "json" {
		return slog.New(slog.NewJSONHandler(os.Stderr, options))
	}
	return slog.New(slog.NewTextHandler(os.Stderr, options))
}

func greet(s *impl.Settings, generated impl.Generated) {
	fmt.Printf("Postern is ready at %s\n\n", s.Base)
	fmt.Printf("  Sign in   %s, as admin\n", s.Base.URL("/login"))
	fmt.Printf("  Issuer    %s\n", s.Base.URL(issuer.Path))
	if s.Protocol == "https" && !s.HasOwnPair() {
		fmt.Printf("  Trust     %s, or accept the browser's warning\n", filepath.Join(s.TLSDir(), "ca.crt"))
	}
	showGenerated(generated)
}

func showGenerated(generated impl.Generated) {
	if generated != (impl.Generated{}) {
		fmt.Printf("\nKeep these now. They are not shown again.\n\n")
	}
	if generated.Password != "" {
		fmt.Printf("  Password of the identity admin:  %s\n", generated.Password)
	}
	if generated.ClientSecret != "" {
		fmt.Printf("  Secret of the API client admin:  %s\n", generated.ClientSecret)
	}
	fmt.Println()
}

type settingsCommand struct {
	Markdown bool `help:"Print the reference page."`
}

func (c settingsCommand) Run() error {
	if c.Markdown {
		fmt.Print(config.Table().Markdown())
	} else {
		fmt.Print(strings.TrimPrefix(config.Table().Help(), "\n"))
	}
	return nil
}
