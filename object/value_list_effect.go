package object

import (
	"github.com/marrow/marrow/internal/base/alias"
	"github.com/marrow/marrow/internal/disk/effect"
)

// A List's effects.
const (
	listPushFront = 1 // value
	listPushBack  = 2 // value
	listInsert    = 3 // index, value
	listSet       = 4 // index, value
	listDelete    = 5 // index, count
	listRemove    = 6 // count, value
)

func (l *List) replay(op byte, r *effect.Reader) error {
	var fits bool
	switch op {
	case listPushFront, listPushBack:
		value := alias.String(r.Bytes())
		if fits = r.Err() == nil; fits {
			l.push(ListEnd(op-listPushFront), value)
		}
	case listInsert:
		i, value := r.Int(), alias.String(r.Bytes())
		fits = r.Err() == nil && l.Insert(i, value) == nil
	case listSet:
		i, value := r.Int(), alias.String(r.Bytes())
		fits = r.Err() == nil && l.Set(i, value) == nil
	case listDelete:
		i, n := r.Int(), r.Int()
		if fits = r.Err() == nil && i >= 0 && n > 0 && n <= l.Len()-i; fits {
			l.delete(i, n)
		}
	case listRemove:
		count, value := r.Int(), alias.String(r.Bytes())
		fits = r.Err() == nil && l.Remove(value, count) > 0
	}
	if !fits {
		return effect.ErrBad
	}
	return nil
}
