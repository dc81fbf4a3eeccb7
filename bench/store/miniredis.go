package store

import (
	"errors"
	"strings"

	"github.com/alicebob/miniredis/v2"
)

// mini uses miniredis's direct calls, with no socket.
type mini struct{ db *miniredis.RedisDB }

func newMini() Store { return mini{miniredis.NewMiniRedis().DB(0)} }

func (s mini) Set(key, value string) { check(s.db.Set(strings.Clone(key), strings.Clone(value))) }

func (s mini) Get(key string) (string, bool) {
	value, err := s.db.Get(key)
	if err != nil && !errors.Is(err, miniredis.ErrKeyNotFound) {
		panic(err)
	}
	return value, err == nil
}
