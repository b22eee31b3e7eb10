// Command leftout ends make test by saying which tests did not run on this machine.
package main

import (
	"fmt"
	"os"

	"github.com/postern-id/postern/db/dbtest"
)

func main() {
	if dbtest.PostgresInstalled() {
		fmt.Println("Ran on SQLite and PostgreSQL.")
	} else {
		fmt.Println("Ran on SQLite. Left out: PostgreSQL, whose initdb was not found.")
	}
	if os.Getenv("POSTERN_TEST_ALL") == "" {
		fmt.Println("Left out: the browser, proxy and TypeScript tests, and the race detector. make test-all runs them.")
	}
}
