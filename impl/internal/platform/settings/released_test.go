package settings_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/impl/internal/platform/settings"
)

func TestEveryReleasedSettingIsAcceptedAndRead(t *testing.T) {
	file, err := settings.ReadEnvFile("testdata/released.env")
	require.NoError(t, err)
	released := file.Values()
	require.NotEmpty(t, released)
	for name := range released {
		assert.Contains(t, settings.Names(), name)
	}
	inFolderWithFiles(t)
	_, err = settings.Parse(released)
	assert.NoError(t, err)
}
