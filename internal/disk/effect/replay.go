package effect

import "github.com/marrow/marrow/internal/base/alias"

// MaxDatabases is one more than the highest database that a record may name.
const MaxDatabases = 1 << 16

// A Key is a name in a database.
type Key struct {
	DB   int
	Name string
}

// A Target is what effects are replayed on. The names, texts and payloads that it
// is given point into the record, so it must copy what it keeps. A method
// returns [ErrBad] if its effect does not fit the data.
type Target interface {
	Delete(key Key)
	// The three Set methods replace a key, and leave it with no deadline.
	SetText(key Key, encoding byte, text string) error
	SetInt(key Key, n int64)
	SetValue(key Key, payload []byte) error
	// SetDeadline is given Unix milliseconds, or 0 for none.
	SetDeadline(key Key, deadline int64) error
	Copy(from, to Key) error
	Flush(db int)
	Swap(a, b int)
	// Edit reads one operation of a value's own from r, with its operands, and
	// makes it. An absent key starts as an empty value of that type. Edit reports
	// whether it left an empty collection, which it must not delete.
	Edit(key Key, valueType byte, r *Reader) (empty bool, err error)
	// IsEmpty reports whether a key holds an empty collection.
	IsEmpty(key Key) bool
}

// Replay makes again, on t, the changes in one record. After an error, t may hold
// some of them.
func Replay(record []byte, t Target) error {
	p := replay{r: NewReader(record), target: t}
	for p.r.Len() > 0 {
		err := p.next()
		if p.r.Err() != nil {
			return p.r.Err()
		}
		if err != nil {
			return err
		}
	}
	return p.refuseEmpty()
}

// A replay is one reading of a record.
type replay struct {
	r       *Reader
	target  Target
	key     Key // what the last OpKey named
	named   bool
	emptied []Key // collections that the record must go on to fill or delete
}

// next replays one effect, unless its operands are malformed.
func (p *replay) next() error {
	switch op := p.r.Op(); {
	case op == OpKey:
		p.key, p.named = p.readKey(), true
	case op == OpFlush:
		if db := p.readDB(); p.r.Err() == nil {
			p.target.Flush(db)
		}
	case op == OpSwap:
		// The emptied keys could not be found again in another database.
		if err := p.refuseEmpty(); err != nil {
			return err
		}
		if a, b := p.readDB(), p.readDB(); p.r.Err() == nil {
			p.target.Swap(a, b)
		}
	case !p.named:
		return ErrBad
	case op > OpEdit:
		empty, err := p.target.Edit(p.key, op-OpEdit, p.r)
		if empty {
			p.emptied = append(p.emptied, p.key)
		}
		return err
	default:
		return p.onKey(op)
	}
	return nil
}

func (p *replay) onKey(op byte) error {
	r, t := p.r, p.target
	switch op {
	case OpDelete:
		t.Delete(p.key)
		return nil
	case OpSetText:
		if encoding, text := r.Op(), alias.String(r.Bytes()); r.Err() == nil {
			return t.SetText(p.key, encoding, text)
		}
	case OpSetInt:
		if n := r.Int64(); r.Err() == nil {
			t.SetInt(p.key, n)
			return nil
		}
	case OpSetValue:
		if payload := r.Bytes(); r.Err() == nil {
			return t.SetValue(p.key, payload)
		}
	case OpDeadline:
		if deadline := r.Int64(); r.Err() == nil && deadline >= 0 {
			return t.SetDeadline(p.key, deadline)
		}
	case OpCopy:
		if from := p.readKey(); r.Err() == nil && !t.IsEmpty(from) {
			return t.Copy(from, p.key)
		}
	}
	return ErrBad
}

func (p *replay) refuseEmpty() error {
	for _, key := range p.emptied {
		if p.target.IsEmpty(key) {
			return ErrBad
		}
	}
	p.emptied = nil
	return nil
}

func (p *replay) readKey() Key { return Key{p.readDB(), alias.String(p.r.Bytes())} }

// readDB allows any database that a keyspace could have. One that the target
// lacks matters only if it still has keys when the whole log has been replayed.
func (p *replay) readDB() int {
	db := p.r.Int()
	if db < 0 || db >= MaxDatabases {
		p.r.Fail()
		return 0
	}
	return db
}
