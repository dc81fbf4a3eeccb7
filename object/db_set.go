package object

import (
	"iter"
	"slices"

	"github.com/marrow/marrow/internal/engine"
)

// SAdd puts members in a set, and returns how many are new, in O(1) a member.
func (db *DB) SAdd(key string, members ...string) (int, error) {
	look := func(s *Set) (room, error) {
		fresh := slices.DeleteFunc(slices.Clone(members), s.Contains)
		return addsIf(len(fresh) > 0 || s.overrunBy(len(members)), tableRoom(len(fresh)).plus(fresh...))
	}
	return updateIf(db, key, tableRoom(len(members)).plus(members...), look, func(s *Set, e *edit) (int, error) {
		s.expect(members...)
		return e.changeEach(members, s.Add, "sadd"), nil
	})
}

// SRem removes members, and returns how many were there, in O(1) a member.
func (db *DB) SRem(key string, members ...string) (int, error) {
	look := func(s *Set) (room, error) { return changesIf(slices.ContainsFunc(members, s.Contains)) }
	return updateIf(db, key, noRoom, look, func(s *Set, e *edit) (int, error) {
		return e.changeEach(members, s.Remove, "srem"), nil
	})
}

// changeEach tries a change with each item, announces event if any of them took
// effect, and returns how many did.
func (e *edit) changeEach(items []string, change func(string) bool, event string) (n int) {
	for _, item := range items {
		if change(item) {
			n++
		}
	}
	if n > 0 {
		e.changedBy(n, event)
	}
	return n
}

// SMove moves a member from one set to another, and reports whether it was in
// the first, in O(1). As in Redis, it works even when memory is full.
func (db *DB) SMove(source, destination, member string) (moved bool, err error) {
	if len(destination) > MaxLen {
		return false, ErrTooLarge
	}
	err = db.write(engine.Keys(source, destination), noRoom, func(c *call) error {
		from, err := valueOf[*Set](c.store, c.find(source).Record)
		if err != nil || from.Len() == 0 {
			return err
		}
		if _, err := c.findType(destination, TypeSet); err != nil {
			return err
		}
		if moved = from.Contains(member); !moved || source == destination {
			return nil
		}
		from, e, _ := open[*Set](c, source) // its type is known
		from.Remove(member)
		e.changed("srem")
		c.Settle() // an emptied source is deleted before the destination is written

		to, e, err := open[*Set](c, destination)
		if err != nil {
			return err
		}
		if !e.Exists() {
			to.expect(member)
		}
		if to.Add(member) {
			e.changed("sadd")
		}
		return nil
	})
	return moved, err
}

// SPop removes and returns a random member, in O(1), or gives [ErrNotFound].
func (db *DB) SPop(key string) (string, error) {
	return update(db, key, noRoom, func(s *Set, e *edit) (string, error) {
		member, ok := s.Pop()
		if !ok {
			return "", ErrNotFound
		}
		e.changed("spop")
		return member, nil
	})
}

// SPopN removes and returns count random members, or all if there are no more,
// in O(1) a member. A negative count is [ErrOutOfRange].
func (db *DB) SPopN(key string, count int) ([]string, error) {
	if count < 0 {
		return nil, ErrOutOfRange
	}
	return update(db, key, noRoom, func(s *Set, e *edit) ([]string, error) {
		members, err := s.Sample(count)
		s.repack(e.changeEach(members, s.Remove, "spop"))
		return members, err
	})
}

// SRandMember returns a random member, in O(1), or gives [ErrNotFound].
func (db *DB) SRandMember(key string) (string, error) {
	return viewExisting(db, key, func(s *Set) (string, error) {
		member, _ := s.Random()
		return member, nil
	})
}

// SRandMemberN returns count different members at random, or all if there are no
// more. For a negative count it returns -count members, which may repeat. It is
// O(1) a member, and gives [ErrOutOfRange] past [MaxRepeats] or [ErrTooLarge].
func (db *DB) SRandMemberN(key string, count int) ([]string, error) {
	return view(db, key, func(s *Set) ([]string, error) { return s.Sample(count) })
}

// SCard returns the number of members, in O(1).
func (db *DB) SCard(key string) (int, error) {
	return view(db, key, func(s *Set) (int, error) { return s.Len(), nil })
}

// SIsMember reports whether member is in a set, in O(1).
func (db *DB) SIsMember(key, member string) (bool, error) {
	return view(db, key, func(s *Set) (bool, error) { return s.Contains(member), nil })
}

// SMIsMember is [DB.SIsMember] for each of several members, in order.
func (db *DB) SMIsMember(key string, members ...string) ([]bool, error) {
	return view(db, key, func(s *Set) ([]bool, error) {
		found := make([]bool, len(members))
		for i, member := range members {
			found[i] = s.Contains(member)
		}
		return found, nil
	})
}

// SMembers returns every member, in the order of [Set.All], in O(n).
func (db *DB) SMembers(key string) ([]string, error) {
	return view(db, key, func(s *Set) ([]string, error) { return s.members(), nil })
}

func (s *Set) members() []string {
	return slices.AppendSeq(slices.Grow([]string(nil), s.Len()), s.All())
}

// SAll iterates over a set as it is when the loop begins, in O(n). It holds no
// lock, so the loop may use the keyspace; the first write to the set meanwhile
// copies it. An error is the only thing that it then yields.
func (db *DB) SAll(key string) iter.Seq2[string, error] { return iterate(db, key, (*Set).All) }

// SScan is [DB.Scan] for the members of a set. An intset or a listpack is
// returned whole, whatever the cursor and the count.
func (db *DB) SScan(key string, cursor uint64, match string, count int) (members []string, next uint64, err error) {
	return scanValue(db, key, (*Set).scan, func(member string) string { return member }, cursor, match, count)
}
