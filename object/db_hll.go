package object

import (
	"errors"
	"fmt"
	"slices"

	"github.com/marrow/marrow/hll"
	"github.com/marrow/marrow/internal/base/alias"
	"github.com/marrow/marrow/internal/engine"
)

// A HyperLogLog is a string that holds the bytes of package hll.

var (
	// ErrNotHyperLogLog means that a string does not have a HyperLogLog's header.
	// It wraps [ErrWrongType].
	ErrNotHyperLogLog = fmt.Errorf("%w: the string is not a HyperLogLog", ErrWrongType)
	// ErrCorruptHyperLogLog means that the header is sound, but not what follows.
	ErrCorruptHyperLogLog = hll.ErrCorrupt
)

// sketchOf returns the HyperLogLog in a string's bytes, or an empty one.
func sketchOf(b []byte, present bool) (hll.Raw, error) {
	if !present {
		return hll.NewRaw(), nil
	}
	sketch, err := hll.Wrap(b)
	if err != nil {
		return nil, ErrNotHyperLogLog
	}
	return sketch, nil
}

// PFAdd adds elements to a HyperLogLog, and reports whether that created it or
// changed a register. Each element costs O(1), or O(Limits.HLLSparseMaxBytes)
// while the value is sparse. It gives [ErrNotHyperLogLog] for any other string,
// and [ErrCorruptHyperLogLog] if it meets damage.
func (db *DB) PFAdd(key string, elements ...string) (changed bool, err error) {
	if db.hasCounted(key, elements) {
		return false, nil
	}
	return updateIf(db, key, someRoom, reservesLater, func(s *String, e *edit) (bool, error) {
		changes := 0 // of registers, and the key's creation
		sketch, err := sketchOf(s.bytes(), e.Exists())
		switch {
		case err != nil:
		case sketch.Dense():
			changes = s.addToDense(elements)
		default:
			changes, err = s.addToSparse(e, sketch, elements)
		}
		if changes > 0 {
			e.changedBy(changes, "pfadd")
		}
		return changes > 0, err
	})
}

// hasCounted reports whether adding elements would succeed and change nothing.
// Of a million different elements, over nine in ten raise no register, and a read
// finds that out in less time than a write and without shutting out other readers.
func (db *DB) hasCounted(key string, elements []string) bool {
	if db.at.InTransaction() {
		return false
	}
	counted, _ := peek(db, key, engine.Unseen, func(r engine.Record) (bool, error) {
		if !r.Exists() || !r.Boxed() || !db.store.engine.TakesWrite(int64(someRoom.plus(key))) {
			return false, nil
		}
		s, ok := r.Value().(*String)
		if !ok || s.encoding != EncodingRaw {
			return false, nil
		}
		if sketch, err := hll.Wrap(s.bytes()); err != nil || !sketch.Dense() || !holdsAll(sketch, elements) {
			return false, nil
		}
		db.at.Touch(r)
		return true, nil
	})
	return counted
}

func holdsAll(dense hll.Raw, elements []string) bool {
	for _, element := range elements {
		register, rank := hll.Locate(element)
		if held, _ := dense.Rank(register); held < rank {
			return false
		}
	}
	return true
}

// addToDense works in place, as nothing can fail, and logs only the bytes that change.
func (s *String) addToDense(elements []string) (changes int) {
	sketch := hll.Raw(s.inPlace())
	for _, element := range elements {
		register, rank := hll.Locate(element)
		if _, raised, _ := sketch.Raise(register, rank, 0); raised {
			s.wrote(hll.DenseRange(register))
			changes++
		}
	}
	if changes > 0 {
		s.wrote(0, hll.HeaderSize)
	}
	return changes
}

// addToSparse works on a copy, as damage or a lack of room may stop it part way.
func (s *String) addToSparse(e *edit, original hll.Raw, elements []string) (changes int, err error) {
	var scratch [hll.DefaultSparseLimit]byte
	sketch, limit := append(hll.Raw(scratch[:0]), original...), s.limits().HLLSparseMaxBytes
	for _, element := range elements {
		register, rank := hll.Locate(element)
		var raised bool
		if sketch, raised, err = sketch.Raise(register, rank, limit); err != nil {
			return 0, err
		}
		if raised {
			changes++
		}
	}
	if !e.Exists() {
		changes++
	} else if changes == 0 {
		s.inPlace() // Redis leaves it raw even so
		return 0, nil
	}
	sketch.ForgetCount()
	if err := s.storeSketch(e.call, sketch); err != nil {
		return 0, err
	}
	return changes, nil
}

func (s *String) storeSketch(c *call, sketch hll.Raw) error {
	if err := c.reserve(len(sketch) - s.Len()); err != nil {
		return err
	}
	// A sparse value grows a byte or two at a time, so it keeps free space to
	// grow into. A dense one needs none.
	if s.Len() == 0 || len(sketch) < s.Len() || len(sketch) > s.Len() && sketch.Dense() {
		s.replace(alias.String(sketch))
	} else {
		s.overwrite(0, alias.String(sketch))
	}
	return nil
}

// PFCount estimates how many different elements have been added to any of the
// keys, with a standard error of 0.81 %. Each key costs O(16384). For one key it
// is O(1) until the next change, because the count is cached in the value, as
// in Redis: a [Watch] notices that. The errors are those of [DB.PFAdd].
func (db *DB) PFCount(keys ...string) (count int64, err error) {
	if len(keys) == 1 {
		return db.pfCountCached(keys[0])
	}
	err = db.read(engine.Keys(keys...), func(c *call) error {
		var union hll.Union
		err := c.gatherSketches(&union, keys)
		if err == nil {
			count = union.Count()
		}
		return err
	})
	return count, err
}

func (db *DB) pfCountCached(key string) (int64, error) {
	fresh := true
	count, err := viewString(db, key, func(b []byte, present bool) (count int64, err error) {
		sketch, err := sketchOf(b, present)
		if err == nil {
			count, fresh = sketch.CachedCount()
		}
		return count, err
	})
	if fresh {
		return count, err
	}
	count, err = update(db, key, noRoom, (*String).cacheCount)
	if errors.Is(err, ErrPersistence) {
		return db.PFCount(key, key) // which does not write, and so still works
	}
	return count, err
}

func (s *String) cacheCount(e *edit) (int64, error) {
	sketch, err := sketchOf(s.bytes(), e.Exists())
	if err != nil {
		return 0, err
	}
	count, err := sketch.Count()
	if _, fresh := sketch.CachedCount(); err == nil && !fresh {
		hll.Raw(s.inPlace()).CacheCount(count)
		s.wrote(0, hll.HeaderSize)
		e.changedQuietly()
	}
	return count, err
}

func (c *call) gatherSketches(union *hll.Union, keys []string) error {
	for _, key := range keys {
		r := c.Peek(key, engine.Use)
		if err := expect(r, TypeString); err != nil {
			return err
		}
		sketch, err := sketchOf(bytesIn(r), r.Exists())
		if err != nil {
			return err
		}
		if err := union.Add(sketch); err != nil {
			return err
		}
	}
	return nil
}

// PFMerge adds to destination all that has been added to the keys, creating it
// if need be, in O(16384) a key. The errors are those of [DB.PFAdd].
func (db *DB) PFMerge(destination string, keys ...string) error {
	keys = append([]string{destination}, keys...)
	return db.overwrite(engine.Keys(keys...), someRoom, func(c *call) error {
		var union hll.Union
		if err := c.gatherSketches(&union, keys); err != nil {
			return err
		}
		s, e, err := open[*String](c, destination)
		if err != nil {
			return err
		}
		sketch, err := sketchOf(s.bytes(), e.Exists())
		if err == nil {
			sketch, err = slices.Clone(sketch).Merge(&union, c.limits().HLLSparseMaxBytes)
		}
		if err == nil {
			err = s.storeSketch(c, sketch)
		}
		if err == nil {
			e.changed("pfadd")
		}
		return err
	})
}
