# Reads what apidiff calls incompatible, prints what Postern does not allow, and fails if there is any.

# A new operation is a new method on the generated interfaces.
/^- \.\/gen\/[a-z]+\.(Client|ClientWithResponses|Server|StrictServer)Interface\.[A-Za-z0-9_]+: added$/ { next }

# A new optional field may be a map or a slice.
/^- \.\/gen\/[a-z]+\.[A-Za-z0-9_]+: old is comparable, new is not$/ { next }

# No other module can name an internal type, so it may move. apidiff does not look inside
# such a type: impl/released_test.go holds the fields of those that impl has aliases for.
/: changed from / {
  types = $0
  sub(/^[^:]*: changed from /, "", types)
  gsub(/[A-Za-z0-9_.\/-]*\/internal\/[A-Za-z0-9_\/]+\.[A-Za-z0-9_]+/, "internal", types)
  if (split(types, side, " to ") == 2 && side[1] == side[2]) next
}

{
  if (!broken++) print "These changes break Go programs that were written against the release:"
  print
}

END { exit broken > 0 }
