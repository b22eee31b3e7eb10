// Command postern runs and manages a Postern identity server.
package main

import (
	"context"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"
	"github.com/posener/complete"
	"github.com/willabides/kongplete"
)

type commands struct {
	Serve      serveCommand      `cmd:"" group:"Run" help:"Run the server."`
	Check      checkCommand      `cmd:"" group:"Run" help:"Try the settings, database, certificates, mail and providers."`
	Settings   settingsCommand   `cmd:"" group:"Run" help:"List every setting."`
	Version    versionCommand    `cmd:"" group:"Run" help:"Print the version."`
	Completion completionCommand `cmd:"" group:"Run" help:"Print a shell's completion script."`

	Identity     identityCommands     `cmd:"" group:"Manage" help:"Manage identities."`
	Group        groupCommands        `cmd:"" group:"Manage" help:"Manage groups."`
	Client       clientCommands       `cmd:"" group:"Manage" help:"Manage the applications that get tokens."`
	Scope        scopeCommands        `cmd:"" group:"Manage" help:"Manage what clients may ask for."`
	Hook         hookCommands         `cmd:"" group:"Manage" help:"Manage and try the web hooks that shape tokens."`
	Subscription subscriptionCommands `cmd:"" group:"Manage" help:"Manage the receivers of events."`
	Event        eventCommands        `cmd:"" group:"Manage" help:"Look at an event."`
	Keys         keysCommands         `cmd:"" group:"Manage" help:"Rotate the signing key or the secret key."`
	Cert         certCommand          `cmd:"" group:"Manage" help:"Manage client certificates."`

	Token tokenCommand  `cmd:"" group:"Sign in" help:"Print a client's own access token."`
	Login loginCommand  `cmd:"" group:"Sign in" help:"Sign in through a login broker, and print the profile."`
	Admin adminCommands `cmd:"" group:"Sign in" help:"Get back in as the administrator."`

	Backup  backupCommand  `cmd:"" group:"Data" help:"Write a SQLite installation to an archive."`
	Restore restoreCommand `cmd:"" group:"Data" help:"Bring an installation back from an archive."`
	DB      dbCommands     `cmd:"" group:"Data" name:"db" help:"Move to PostgreSQL."`
}

func main() {
	// The OIDC library logs here, URLs with their state included. Postern has a log of its own.
	slog.SetDefault(slog.New(slog.DiscardHandler))
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // A second signal ends the process at once.

	if len(os.Args) == 1 {
		os.Args = append(os.Args, "--help")
	}
	parser := kong.Must(&commands{}, kong.Name("postern"),
		kong.Description("A self-hosted identity server. Settings come from the environment, then from .env.\n\n"+
			examples("serve", "hook create plan http://127.0.0.1:4000",
				"client create shop --hook plan", "token shop --claims")),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, NoExpandSubcommands: true}),
		kong.BindTo(ctx, (*context.Context)(nil)),
		kong.BindToProvider(loadSettings),
	)
	if os.Getenv("COMP_LINE") != "" { // A shell asks for completions.
		kongplete.Complete(parser, kongplete.WithPredictor("file", complete.PredictFiles("*")))
	}
	command, err := parser.Parse(os.Args[1:])
	parser.FatalIfErrorf(err)
	parser.FatalIfErrorf(withExitCode(command.Run()))
}
