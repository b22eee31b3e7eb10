# oapi-codegen would make a union of a schema with conditions between its fields. See openapi.DropConditions.
overlay: 1.0.0
info: {title: Plain structs for Go, version: 1.0.0}
actions:
  - target: $.components.schemas[?(@.properties)].allOf
    remove: true
