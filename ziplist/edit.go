package ziplist

// insert adds v at offset p, which is an entry's or the end mark's.
func (l *List) insert(p int, v string) {
	head, text := encode(new([maxHead]byte), v)
	start := l.open(p, len(head)+len(text))
	putBody(l.b[start:], head, text)
}

// open makes an entry at p, complete but for its body of n bytes, and returns
// the offset at which the body goes.
func (l *List) open(p, n int) int {
	var prevlen int
	last := p == l.end()
	if last {
		prevlen = p - l.zltail()
	} else {
		prevlen = prevlenAt(l.b, p)
	}
	width := prevlenWidth(prevlen)
	size := width + n

	if last {
		l.splice(p, 0, size)
		l.setZltail(p)
	} else {
		nextWidth := prevlenWidth(size)
		if size < widePrevlen-narrowPrevlen {
			// Redis never lets an insertion make the list smaller.
			nextWidth = widthAt(l.b, p)
		}
		l.relink(p, p, size, size, nextWidth)
	}
	putPrevlen(l.b, p, prevlen, width)
	l.setZllen(l.zllen() + 1)
	return p + width
}

// delete removes up to n entries from offset p, and keeps their room.
func (l *List) delete(p, n int) {
	next, deleted := p, 0
	for ; deleted < n && next != l.end(); deleted++ {
		next = after(l.b, next)
	}
	prevlen := prevlenAt(l.b, p)
	if next == l.end() {
		l.splice(p, next-p, 0)
		l.setZltail(p - prevlen)
	} else {
		l.relink(p, next, 0, prevlen, prevlenWidth(prevlen))
	}
	if l.zllen() == countThem {
		l.setZllen(l.count(countThem))
	} else {
		l.setZllen(l.zllen() - deleted)
	}
}

// relink replaces the bytes from p up to the entry at next with a gap, and gives
// that entry a new prevlen of the given width.
func (l *List) relink(p, next, gap, prevlen, width int) {
	tail, oldWidth := l.zltail(), widthAt(l.b, next)
	moved := p + gap
	l.splice(p, next-p+oldWidth, gap+width)
	putPrevlen(l.b, moved, prevlen, width)
	if next == tail {
		l.setZltail(moved)
		return
	}
	l.setZltail(tail + moved - next + width - oldWidth)
	if width != oldWidth {
		following := after(l.b, moved)
		l.cascade(following, following-moved)
	}
}
