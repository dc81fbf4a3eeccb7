// Package memsize reads and writes amounts of memory as Redis spells them.
package memsize

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

var units = map[string]int64{
	"": 1, "b": 1,
	"k": 1e3, "m": 1e6, "g": 1e9,
	"kb": 1 << 10, "mb": 1 << 20, "gb": 1 << 30,
}

// Parse reads a whole number of bytes with an optional unit, in any letter case:
// k, m and g are powers of 1000, and kb, mb and gb are powers of 1024.
func Parse(s string) (bytes int64, ok bool) {
	suffix := strings.TrimLeft(s, "0123456789")
	n, err := strconv.ParseInt(s[:len(s)-len(suffix)], 10, 64)
	unit, known := units[strings.ToLower(suffix)]
	if err != nil || !known || n > math.MaxInt64/unit {
		return 0, false
	}
	return n * unit, true
}

// Human writes an amount as INFO does: 900B, 1.50K, 64.00M.
func Human(bytes int64) string {
	if bytes < 1024 {
		return strconv.FormatInt(bytes, 10) + "B"
	}
	amount, prefixes := float64(bytes)/1024, "KMGTPE"
	for ; amount >= 1024; amount /= 1024 {
		prefixes = prefixes[1:]
	}
	return fmt.Sprintf("%.2f%c", amount, prefixes[0])
}
