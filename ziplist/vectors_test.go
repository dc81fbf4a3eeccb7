package ziplist_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/ziplist"
)

// A vector is some operations, and the bytes that Redis 6.2.16 had afterwards.
type vector struct {
	Name string
	Ops  []struct {
		Op, Text   string
		At, Repeat int
	}
	Size        int
	SHA256, Hex string
}

func readVectors(t testing.TB) (vectors []vector) {
	data, err := os.ReadFile("testdata/vectors.jsonl")
	require.NoError(t, err)
	for line := range bytes.Lines(data) {
		var v vector
		require.NoError(t, json.Unmarshal(line, &v))
		vectors = append(vectors, v)
	}
	require.NotEmpty(t, vectors)
	return vectors
}

func (v vector) build(t testing.TB) *ziplist.List {
	l := ziplist.New()
	for _, op := range v.Ops {
		text := strings.Repeat(op.Text, max(op.Repeat, 1))
		switch op.Op {
		case "push_back":
			l.PushBack(text)
		case "push_front":
			l.PushFront(text)
		case "insert":
			l.Insert(op.At, text)
		case "delete":
			l.Delete(op.At, 1)
		default:
			t.Fatalf("unknown operation %q", op.Op)
		}
		require.NoError(t, l.Check())
	}
	return l
}

func TestBytesAreRedis(t *testing.T) {
	for _, v := range readVectors(t) {
		t.Run(v.Name, func(t *testing.T) {
			b := v.build(t).Bytes()
			sum := sha256.Sum256(b)
			assert.Len(t, b, v.Size)
			assert.Equal(t, v.SHA256, hex.EncodeToString(sum[:]))
			if v.Hex != "" {
				assert.Equal(t, v.Hex, hex.EncodeToString(b))
			}
		})
	}
}
