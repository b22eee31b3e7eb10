package session

import "github.com/postern-id/postern/gen/internal/wire"

// List makes one argument of several ids or names, for an operation that takes a list in its path:
//
//	client.AddGroups(ctx, session.List("staff", "ops"))
//
// Any other text is one item, even with a comma in it. The result means nothing outside this process.
func List(items ...string) string { return wire.List(items) }
