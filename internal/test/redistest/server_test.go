package redistest_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/marrow/marrow/internal/test/redistest"
)

func TestServerTakesOptionsAndLoadsItsDump(t *testing.T) {
	first := redistest.Start(t, "--databases", "2")
	client := first.Client(t)
	assert.Equal(t, "-ERR DB index is out of range", client.Do("SELECT", "2").String())
	client.Pipeline([]string{"RPUSH", "l", "a", "b"}, []string{"SAVE"})
	first.Stop()

	second := redistest.StartIn(t, first.Dir).Client(t)
	assert.Equal(t, []string{"a", "b"}, second.Must("LRANGE", "l", "0", "-1").Strings())
}
