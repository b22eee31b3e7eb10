package contract

import (
	"sync"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/postern-id/postern/openapi"
)

// Specs has each contract by name, once it is parsed.
type Specs map[string]func() (*openapi3.T, error)

// LoadSpecs parses in the background, since that takes as long as opening the database.
func LoadSpecs() Specs {
	specs := Specs{}
	for _, name := range openapi.Names() {
		load := sync.OnceValues(func() (*openapi3.T, error) {
			spec, err := openapi.Load(name)
			if err == nil {
				openapi.DropConditions(spec)
			}
			return spec, err
		})
		specs[name] = load
		go load() //nolint:errcheck // Mount gets the same result.
	}
	return specs
}
