package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl"
	"github.com/postern-id/postern/impl/internal/config"
	"github.com/postern-id/postern/impl/internal/platform/backup"
	"github.com/postern-id/postern/impl/internal/platform/settings"
	"github.com/postern-id/postern/impl/internal/wiring"
)

type backupCommand struct {
	File string `arg:"" predictor:"file" help:"The archive to write. It must not exist."`
}

func (backupCommand) Help() string {
	return "The server may go on running.\n\n" + examples("backup postern-monday.tar.gz")
}

func (c backupCommand) Run(ctx context.Context, s *impl.Settings) error {
	if s.DatabaseURL != "" {
		return errors.New("this installation is on PostgreSQL: " +
			"back it up with pg_dump, and keep POSTERN_SECRET_KEY with the dump")
	}
	if err := checkExists(s); err != nil {
		return err
	}
	files, err := config.ReadFiles(s.Source.File)
	if err != nil {
		return err
	}
	contents, err := backup.Write(ctx, s.Storage, backup.Files{Env: s.Source.File, TOML: files.UsedTOML()}, c.File)
	if err != nil {
		return err
	}
	parts := []string{"the database"}
	if contents.Key {
		parts = append(parts, "the secret key")
	}
	if contents.Env {
		parts = append(parts, envFile)
	}
	if contents.TOML {
		parts = append(parts, settings.TOMLName)
	}
	fmt.Printf("Wrote %s, which only you can read. It holds %s.\n", c.File, strings.Join(parts, " and "))
	if contents.Key || s.Source.Environment["POSTERN_SECRET_KEY"] == "" {
		fmt.Println("Whoever has it can sign in as anyone, so guard it as you guard the server.")
	} else {
		fmt.Println("It does not hold POSTERN_SECRET_KEY, which comes from the environment. " +
			"A restore is useless without that.")
	}
	return nil
}

type restoreCommand struct {
	File string `arg:"" predictor:"file" help:"An archive from postern backup."`
}

func (restoreCommand) Help() string {
	return "Run it in the server's folder, with the server stopped and the old data folder moved away. " +
		"It overwrites nothing.\n\n" +
		examples("restore postern-monday.tar.gz")
}

func (c restoreCommand) Run(ctx context.Context) error {
	restored, err := backup.Restore(ctx, c.File, settings.Environ(os.Environ()), envFile)
	if err != nil {
		return err
	}
	for _, path := range []string{restored.Database, restored.Key, restored.Env, restored.TOML} {
		if path != "" {
			fmt.Println("Restored", path)
		}
	}
	for _, path := range []string{restored.Env, restored.TOML} {
		if yours, differs := strings.CutSuffix(path, backup.Beside); differs {
			fmt.Printf("Your %s differs from the backup's, and stays in force. Compare the two.\n", yours)
		}
	}
	return nil
}

type dbCommands struct {
	Copy copyCommand `cmd:"" help:"Copy a SQLite installation to an empty PostgreSQL database."`
}

type copyCommand struct {
	To string `required:"" env:"POSTERN_COPY_TO" placeholder:"URL" help:"The PostgreSQL URL. Other users can see a flag, so prefer the variable if it has a password."`
}

func (copyCommand) Help() string {
	return "Stop the server first. The SQLite database is left as it is.\n\n" +
		examples("db copy --to postgres://postern@db.example.com/postern")
}

func (c copyCommand) Run(ctx context.Context, s *impl.Settings) error {
	if err := settings.CheckDatabaseURL(c.To); err != nil {
		return usage("--to " + err.Error())
	}
	if s.DatabaseURL != "" {
		return errors.New("this installation is on PostgreSQL already: unset POSTERN_DATABASE_URL to copy from SQLite")
	}
	if isListening(ctx, s) {
		return failure{exitConflict, "a server is running at " + listenerAddress(s) +
			": stop it first, or what it accepts after the copy would be lost"}
	}
	return onExisting(ctx, s, func(ctx context.Context, installation *wiring.Installation) error {
		var carried []string
		bar := &progress{}
		rows, err := installation.DB.CopyTo(ctx, db.Copy{
			To:       c.To,
			Progress: func(done, total int) { bar.show("Copying", done, total) },
			Finish: func(tx *db.Tx) (err error) {
				carried, err = installation.Reloadable.Carry(ctx, tx, installation.Vault)
				return err
			},
		})
		if bar.end(); err != nil {
			return fmt.Errorf("%w; nothing was copied", err)
		}
		fmt.Printf("Copied %d rows and the job queue.\n", rows)
		if len(carried) > 0 {
			fmt.Printf("These settings are now in the database, which wins over %s: %s.\n",
				envFile, strings.Join(carried, ", "))
		}
		fmt.Println("Before the next start, set POSTERN_DATABASE_URL to the new database.")
		if s.SecretKey == "" {
			fmt.Printf("Also set POSTERN_SECRET_KEY to the text in %s.\n", s.SecretKeyFile())
		}
		return nil
	})
}
