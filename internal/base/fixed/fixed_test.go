package fixed_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/marrow/marrow/internal/base/fixed"
)

func TestFits(t *testing.T) {
	assert.True(t, fixed.Fits[int16](math.MinInt16))
	assert.False(t, fixed.Fits[int16](math.MaxInt16+1))
	assert.True(t, fixed.Fits[uint8](255))
	assert.False(t, fixed.Fits[uint64](-1))
	assert.False(t, fixed.Fits[int64](uint64(math.MaxUint64)))
}

func TestOnlyASignedTypeExtendsTheSign(t *testing.T) {
	b := make([]byte, 3)
	fixed.Put(b, -2)
	assert.Equal(t, []byte{0xfe, 0xff, 0xff}, b)
	assert.Equal(t, int64(-2), fixed.Get[int64](b))
	assert.Equal(t, uint64(0xfffffe), fixed.Get[uint64](b))
}
