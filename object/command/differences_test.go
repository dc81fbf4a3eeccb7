package command_test

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/marrow/marrow/object"
)

// These are deliberate differences from Redis, so the differential test cannot hold them.

func TestAKeyIsGoneAtItsDeadline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := newStage(t).actor()
		a.play("SET read v PX 10\nSET unread v PX 10")
		time.Sleep(9 * time.Millisecond)
		a.play("DBSIZE => (integer) 2")
		time.Sleep(time.Millisecond)
		a.play("GET read => (nil)\nDBSIZE => (integer) 0")
	})
}

func TestACopySharesItsValueUntilAWrite(t *testing.T) {
	newStage(t).actor().play(`
		HSET h a 1
		COPY h copy
		OBJECT REFCOUNT h => (integer) 2
		HSET copy b 2
		OBJECT REFCOUNT h => (integer) 1`)
}

func TestAWriteThatCanNeverFitEvictsNothing(t *testing.T) {
	a := newStage(t, object.WithMaxMemory(1<<20, object.AllKeysLRU)).actor()
	a.play("SET k v")
	assert.ErrorContains(t, a.Do(t.Context(), "SET", "big", strings.Repeat("x", 1<<20)).Err(), "OOM")
	a.play("DBSIZE => (integer) 1")
}
