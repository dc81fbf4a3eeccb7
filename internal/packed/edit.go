package packed

import "github.com/marrow/marrow/internal/base/heapsize"

// PushFront adds v before the first entry.
func (l *List) PushFront(v string) { l.InsertAt(l.Front(), v) }

// PushBack adds v after the last entry.
func (l *List) PushBack(v string) { l.InsertAt(None, v) }

// Insert adds v before entry i, or at the back if i is Len().
func (l *List) Insert(i int, v string) { l.InsertAt(l.Seek(i), v) }

// Replace sets entry i, which must exist, to v.
func (l *List) Replace(i int, v string) { l.ReplaceAt(l.Seek(i), v) }

// Delete removes n entries, starting with entry i.
func (l *List) Delete(i, n int) { l.DeleteAt(l.Seek(i), n) }

// InsertAt adds v before the entry at p, or at the back if p is None, and returns
// the new entry's position.
func (l *List) InsertAt(p Pos, v string) Pos {
	if l.kind == Listpack {
		return Pos(l.pack.InsertAt(l.cursor(p), v).Offset())
	}
	return l.zip.InsertAt(p, v)
}

// ReplaceAt sets the entry at p to v.
func (l *List) ReplaceAt(p Pos, v string) {
	if l.kind == Ziplist {
		l.zip.ReplaceAt(p, v)
		return
	}
	l.cursor(p).Set(v)
	l.shrink()
}

// DeleteAt removes n entries, starting at p, or as many as there are. It returns
// the position of the entry that followed them, or None.
func (l *List) DeleteAt(p Pos, n int) Pos {
	if l.kind == Ziplist {
		return l.zip.DeleteAt(p, n)
	}
	next := l.cursor(p).Delete(n)
	l.shrink()
	return Pos(next.Offset())
}

// Remove deletes entries equal to v, and returns how many: the first count of
// them, the last -count if count is negative, or all if it is 0.
func (l *List) Remove(v string, count int) int {
	if l.kind == Ziplist {
		return l.zip.Remove(v, count)
	}
	removed := l.pack.Remove(v, count)
	l.shrink()
	return removed
}

// Merge adds a copy of the entries of other, which is of the same kind.
func (l *List) Merge(other *List) {
	if l.kind == Listpack {
		l.pack.Merge(&other.pack)
	} else {
		l.zip.Merge(&other.zip)
	}
}

// Grow makes room for n more bytes.
func (l *List) Grow(n int) {
	if l.kind == Listpack {
		l.pack.Grow(n)
	} else {
		l.zip.Grow(n)
	}
}

// Clip gives back the room that the list is not using.
func (l *List) Clip() {
	if l.kind == Listpack {
		l.pack.Clip()
	} else {
		l.zip.Clip()
	}
}

// shrink does for a listpack what a ziplist does for itself: it moves to a smaller
// block when two thirds are unused, unless its block is lent.
func (l *List) shrink() {
	if room := l.pack.MemoryUsage(); l.pack.Size() < room/3 && room > heapsize.Bytes(int(l.lent)) {
		l.pack.Clip()
	}
}
