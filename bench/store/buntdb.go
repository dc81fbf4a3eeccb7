package store

import (
	"errors"
	"strings"

	"github.com/tidwall/buntdb"
)

// bunt runs each call in a transaction of its own, as each of Marrow's is atomic.
type bunt struct{ db *buntdb.DB }

func newBunt() Store {
	db, err := buntdb.Open(":memory:")
	check(err)
	return bunt{db}
}

func (s bunt) Set(key, value string) {
	check(s.db.Update(func(tx *buntdb.Tx) error {
		_, _, err := tx.Set(strings.Clone(key), strings.Clone(value), nil)
		return err
	}))
}

func (s bunt) Get(key string) (value string, ok bool) {
	err := s.db.View(func(tx *buntdb.Tx) (err error) {
		value, err = tx.Get(key)
		return err
	})
	if err != nil && !errors.Is(err, buntdb.ErrNotFound) {
		panic(err)
	}
	return value, err == nil
}
