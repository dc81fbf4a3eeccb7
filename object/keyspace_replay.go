package object

import (
	"github.com/marrow/marrow/internal/disk/effect"
)

// replay runs fn with every shard locked, nothing logged and nothing expiring:
// the log itself says when each key expired. fn passes records to c.apply.
func (s *store) replay(fn func(c *call) error) (err error) {
	c := s.lock(everything)
	defer c.end(false, &err)
	c.replaying = true
	return fn(c)
}

// apply makes again the changes in one record of the log.
func (c *call) apply(record []byte) error { return effect.Replay(record, replayer{c}) }

// A replayer is the effect.Target that changes a keyspace, through a replaying call.
type replayer struct{ c *call }

func (r replayer) Delete(key effect.Key) {
	p := r.c.locate(key.DB, key.Name)
	r.c.delete(&p)
}

func (r replayer) SetText(key effect.Key, encoding byte, text string) error {
	e := Encoding(encoding)
	if e != EncodingEmbstr && e != EncodingRaw {
		return effect.ErrBad
	}
	r.put(key, newTextRecord(key.Name, text, e, noDeadline, r.c.owner()))
	return nil
}

func (r replayer) SetInt(key effect.Key, n int64) {
	r.put(key, newIntRecord(key.Name, n, noDeadline, r.c.owner()))
}

func (r replayer) SetValue(key effect.Key, payload []byte) error {
	v, err := parsePayload(payload, r.c.owner())
	if err == nil {
		r.put(key, newRecord(key.Name, v, noDeadline, r.c.owner()))
	}
	return err
}

func (r replayer) put(key effect.Key, made *record) {
	p := r.c.locate(key.DB, key.Name)
	r.c.put(&p, made)
}

func (r replayer) SetDeadline(key effect.Key, deadline int64) error {
	p := r.c.locate(key.DB, key.Name)
	if p.record == nil {
		return effect.ErrBad
	}
	r.c.setDeadline(&p, deadline)
	return nil
}

func (r replayer) Copy(from, to effect.Key) error {
	source, target := r.c.locate(from.DB, from.Name), r.c.locate(to.DB, to.Name)
	if source.record == nil {
		return effect.ErrBad
	}
	r.c.copyKey(&source, &target)
	return nil
}

func (r replayer) Flush(db int) { r.c.flush(db) }

func (r replayer) Swap(a, b int) { r.c.swap(a, b) }

func (r replayer) Edit(key effect.Key, valueType byte, operands *effect.Reader) (empty bool, err error) {
	if Type(valueType) > TypeStream {
		return false, effect.ErrBad
	}
	r.c.db = key.DB
	e, err := r.c.open(key.Name, Type(valueType))
	if err != nil {
		return false, effect.ErrBad
	}
	defer r.c.settle()
	e.create()
	err = e.value.replay(operands.Op(), operands)
	return vanishes(e.value), err
}

func (r replayer) IsEmpty(key effect.Key) bool {
	found := r.c.locate(key.DB, key.Name).record
	return found != nil && found.isBoxed() && vanishes(found.box())
}
