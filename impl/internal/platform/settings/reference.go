package settings

import (
	"fmt"
	"strings"
)

// Help lists the settings for a terminal.
func (t Sections) Help() string {
	var help strings.Builder
	plain := strings.NewReplacer("`", "")
	for _, section := range t {
		fmt.Fprintf(&help, "\n%s:\n", section.Title)
		for _, setting := range section.Settings {
			fmt.Fprintf(&help, "  %s (default: %s)\n      %s\n",
				setting.Name, plain.Replace(setting.defaultText()), plain.Replace(setting.Meaning))
		}
	}
	return help.String()
}

// Markdown is the reference page, docs/settings.md.
func (t Sections) Markdown() string {
	var page strings.Builder
	page.WriteString(referenceIntroduction)
	for _, section := range t {
		fmt.Fprintf(&page, "\n## %s\n\n| Setting | Default | Meaning |\n|---|---|---|\n", section.Title)
		for _, setting := range section.Settings {
			fmt.Fprintf(&page, "| `%s` | %s | %s |\n", setting.Name, setting.defaultText(), setting.Meaning)
		}
	}
	return page.String()
}

func (s Setting) defaultText() string {
	if s.Default != "" {
		return "`" + s.Default + "`"
	}
	return s.Unset
}

const referenceIntroduction = "<!-- Written by `make generate` from the table in impl/internal/config. " +
	"Do not edit. -->\n" + `
# Settings

Postern reads each setting from the environment, then from ` + "`.env`" + ` in the working folder. An empty
value means the default. A wrong value stops the start, with the setting's name and an example.

` + "```sh" + `
# Comments, blank lines, "export" and spaces around = are fine.
SVC_BASE_URI=https://id.example.com   # a comment needs a space before it
POSTERN_ADMIN_PASSWORD='pa$$w0rd #1'  # single quotes keep everything; $ is never expanded
OTHER="two\nlines"                    # double quotes know \n, \r, \" and \\
` + "```" + `

The file may be UTF-8 or UTF-16, with any line ends. Names that start with ` + "`POSTERN_`" + ` are in capitals.
The others are the Helix Authentication Service's, and can also be
[written as for that](login-broker.md#its-files), in a ` + "`config.toml`" + ` too.
`
