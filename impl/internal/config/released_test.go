package config_test

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/impl/internal/config"
	"github.com/postern-id/postern/impl/internal/platform/settings"
)

func TestEveryReleasedSettingIsAcceptedAndRead(t *testing.T) {
	file, err := settings.ReadEnvFile("testdata/released.env")
	require.NoError(t, err)
	released := file.Values()
	require.NotEmpty(t, released)
	for name := range released {
		assert.Contains(t, config.Table().Names(), name)
	}
	inFolderWithFiles(t)
	_, err = config.Parse(released)
	assert.NoError(t, err)
}

// The list of released members has only the short selectors.
func TestEmbeddedSectionsKeepTheirReleasedNames(t *testing.T) {
	for _, name := range []string{"Server", "Storage", "Tokens", "SignIn", "SessionAPI", "Mail", "Events"} {
		field, found := reflect.TypeFor[config.Settings]().FieldByName(name)
		assert.True(t, found && field.Anonymous, name)
	}
}
