package intset_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/marrow/marrow/intset"
)

func TestPath(t *testing.T) {
	s := intset.New(10, 20, 30, 40, 50, 60, 70)
	for v, want := range map[int64][]intset.Step{
		40: {{High: 7, Middle: 3}},
		50: {{High: 7, Middle: 3}, {Low: 4, High: 7, Middle: 5}, {Low: 4, High: 5, Middle: 4}},
		5:  {{High: 7, Middle: 3}, {High: 3, Middle: 1}, {High: 1}},
		75: {{High: 7, Middle: 3}, {Low: 4, High: 7, Middle: 5}, {Low: 6, High: 7, Middle: 6}},
	} {
		assert.Equal(t, want, s.Path(v), v)
	}
	assert.Empty(t, intset.New().Path(1))
}
