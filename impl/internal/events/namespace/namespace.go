// Package namespace decides what a caller may do in a namespace, and lists only
// the rows that it may read. Events and webhooks both live in namespaces.
package namespace

import (
	"context"
	"slices"

	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// May is Forbidden unless the caller may do an action in a namespace.
func May(ctx context.Context, action access.Action, namespace string) error {
	if !access.From(ctx).May(action, namespace) {
		return fault.New(fault.Forbidden, "The caller lacks the permission %s in the namespace %q.", action, namespace)
	}
	return nil
}

// MayCreate is May for something new. It is Invalid if the name is not that of one namespace.
func MayCreate(ctx context.Context, namespace string) error {
	if namespace == access.All || access.CheckNamespace(namespace) != nil {
		return fault.Field("_namespaces", "must hold one name with no space, comma or * in it")
	}
	return May(ctx, access.Create, namespace)
}

const maxNamespaces = 100

// Readable resolves the Namespaces of a Query. It can fail with Invalid or Forbidden.
func Readable(ctx context.Context, asked []string) (namespaces []string, all bool, err error) {
	if len(asked) > maxNamespaces {
		return nil, false, fault.Field("namespaces", "is over the limit of %d entries", maxNamespaces)
	}
	if len(asked) > 0 && !slices.Contains(asked, access.All) {
		for _, namespace := range asked {
			if err := May(ctx, access.Read, namespace); err != nil {
				return nil, false, err
			}
		}
		return asked, false, nil
	}
	caller := access.From(ctx)
	for _, right := range caller.Rights {
		if caller.May(access.Read, right.Namespace) {
			namespaces = append(namespaces, right.Namespace)
		}
	}
	return namespaces, caller.May(access.Read, access.All), nil
}
