package object

import (
	"github.com/marrow/marrow/internal/base/alias"
	"github.com/marrow/marrow/internal/disk/effect"
	"github.com/marrow/marrow/internal/disk/rdb"
)

// A Hash's effects.
const (
	hashSet         = 1 // field, value; it removes the field's deadline
	hashDelete      = 2 // field
	hashUpdate      = 3 // field, value; it keeps the deadline, which the field has
	hashSetDeadline = 4 // field, deadline or noDeadline
)

func (h *Hash) replay(op byte, r *effect.Reader) error {
	switch field := alias.String(r.Bytes()); op {
	case hashSet:
		if value := alias.String(r.Bytes()); r.Err() == nil {
			h.Set(field, value)
			return nil
		}
	case hashDelete:
		if r.Err() == nil && h.Delete(field) {
			return nil
		}
	case hashUpdate:
		if value := alias.String(r.Bytes()); r.Err() == nil && h.deadline(field) != noDeadline {
			h.update(field, value)
			return nil
		}
	case hashSetDeadline:
		if deadline := r.Int64(); r.Err() == nil && 0 <= deadline && deadline <= rdb.MaxFieldDeadline && h.Contains(field) {
			h.setDeadline(field, deadline)
			return nil
		}
	}
	return effect.ErrBad
}
