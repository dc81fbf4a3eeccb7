package decimal_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/base/decimal"
	"github.com/marrow/marrow/internal/test/redistest"
)

var floatBatches = flag.Int("float-batches", 10, "how many thousands of floats to compare with Redis 8")

func TestAppendShortFloat(t *testing.T) {
	// Each is what Redis 8.8 prints.
	for _, text := range []string{
		"0", "-0", "inf", "-inf", "0.1", "-2.5", "12345678.5", "0.000001", "1e-7", "1.234e-4", "5e-324", "1000000000000000000",
		"4611686018427387904", "5e+18", "9223372036854776000", "123456789012345680000", "1.234567e+21", "1.7976931348623157e+308",
	} {
		f, err := strconv.ParseFloat(text, 64)
		require.NoError(t, err)
		assert.Equal(t, text, string(decimal.AppendShortFloat(nil, f)))
	}
}

func TestAppendShortFloatPrintsAsRedis8Does(t *testing.T) {
	redis := redistest.Redis8.Start(t).Client(t)
	r := rand.New(rand.NewPCG(1, 2))
	draws := []func() float64{
		func() float64 { return math.Float64frombits(r.Uint64N(0x7ff << 52)) },
		func() float64 { return (r.Float64() - 0.5) * math.Pow10(r.IntN(40)-15) },
		func() float64 { return float64(1+r.IntN(9999)) * math.Pow10(r.IntN(50)-20) },
		func() float64 { return math.Ldexp(1, r.IntN(2098)-1074) },
	}
	for range *floatBatches {
		add, ask := []string{"ZADD", "z"}, []string{"ZMSCORE", "z"}
		var got []string
		for i := range 1000 {
			f := draws[i%len(draws)]()
			add, ask = append(add, strconv.FormatFloat(f, 'g', 17, 64), strconv.Itoa(i)), append(ask, strconv.Itoa(i))
			got = append(got, string(decimal.AppendShortFloat(nil, f)))
		}
		redis.Must(add...)
		for i, want := range redis.Must(ask...).Strings() {
			require.Equal(t, want, got[i])
		}
	}
}
