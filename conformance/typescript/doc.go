// Package typescript holds the pinned Node tools, and a test that calls each API with a client that they generate.
package typescript
