// Package resilience has only tests. They put the whole server through crashes,
// outages, floods, generated input and every kind of credential.
//
// Each has a quick form, and a long one that POSTERN_SOAK=1 selects: see make soak.
package resilience
