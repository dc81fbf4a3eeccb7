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

func TestGetReadsEveryWidth(t *testing.T) {
	b := []byte{0x01, 0x82, 0x03, 0x84, 0x05, 0x06, 0x87, 0x88}
	unsigned := []uint64{0x01, 0x8201, 0x038201, 0x84038201, 0x0584038201, 0x060584038201, 0x87060584038201, 0x8887060584038201}
	signed := []int64{0x01, 0x8201 - 1<<16, 0x038201, 0x84038201 - 1<<32, 0x0584038201, 0x060584038201, 0x87060584038201 - 1<<56, 0x8887060584038201 - 1<<64}
	for i := range b {
		assert.Equal(t, unsigned[i], fixed.Get[uint64](b[:i+1]))
		assert.Equal(t, signed[i], fixed.Get[int64](b[:i+1]))
	}
}

func TestOnlyASignedTypeExtendsTheSign(t *testing.T) {
	b := make([]byte, 3)
	fixed.Put(b, -2)
	assert.Equal(t, []byte{0xfe, 0xff, 0xff}, b)
	assert.Equal(t, int64(-2), fixed.Get[int64](b))
	assert.Equal(t, uint64(0xfffffe), fixed.Get[uint64](b))
}
