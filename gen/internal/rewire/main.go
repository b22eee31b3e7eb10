// Command rewire sends a generated client's path parameters and requests through package wire.
// oapi-codegen has no setting for either.
package main

import (
	"bytes"
	"errors"
	"go/format"
	"log"
	"os"
	"regexp"
)

var (
	pathParameter = regexp.MustCompile(
		`runtime\.StyleParamWithOptions\("simple", false, ("\w+", \w+), .*ParamLocationPath.*\)`)
	endOfImports = regexp.MustCompile(`(?s)^(.*?\nimport \(.*?)\n\)`)
)

func main() {
	if err := rewire(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func rewire(file string) error {
	source, err := os.ReadFile(file) //nolint:gosec // go generate names the file.
	if err != nil {
		return err
	}
	send := []byte("c.Client.Do(req)")
	if !bytes.Contains(source, send) {
		return errors.New(file + " sends its requests in a way that rewire does not know")
	}
	source = bytes.ReplaceAll(source, send, []byte("wire.Do(c.Client, req)"))
	source = pathParameter.ReplaceAll(source, []byte("wire.Segment($1)"))
	source = endOfImports.ReplaceAll(source, []byte("$1\n\n\t\"github.com/postern-id/postern/gen/internal/wire\"\n)"))
	if source, err = format.Source(source); err != nil {
		return err
	}
	return os.WriteFile(file, source, 0o644) //nolint:gosec // It is source code.
}
