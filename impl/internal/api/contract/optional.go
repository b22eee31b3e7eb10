package contract

import "github.com/oapi-codegen/nullable"

// Generated types mark optional fields with pointers. These help to translate them.

// Set copies a field that was sent, and leaves target alone otherwise.
func Set[T any](target *T, sent *T) {
	if sent != nil {
		*target = *sent
	}
}

// SetNullable is Set for a field that null resets.
func SetNullable[T any](target *T, sent nullable.Nullable[T]) {
	if sent.IsSpecified() {
		*target, _ = sent.Get()
	}
}

// Value returns a field, or its zero value if it was not sent.
func Value[T any](sent *T) (value T) {
	Set(&value, sent)
	return value
}

// Optional leaves a zero value out of a reply.
func Optional[T comparable](value T) *T {
	if value == *new(T) {
		return nil
	}
	return &value
}

// Each translates a list. The result is never nil, so it is never sent as null.
func Each[From, To any](list []From, translate func(From) To) []To {
	translated := make([]To, len(list))
	for i, item := range list {
		translated[i] = translate(item)
	}
	return translated
}

// Texts translates a list between two string types.
func Texts[To, From ~string](list []From) []To {
	return Each(list, func(item From) To { return To(item) })
}
