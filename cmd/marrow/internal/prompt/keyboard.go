package prompt

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"sync/atomic"
	"unicode/utf8"
)

// ctrl, anded with a letter, gives the byte that Ctrl and that letter send.
const ctrl = 0x1f

// The keys that are not characters.
const (
	keyUnknown = -1 - iota
	keyDelete
	keyWordLeft
	keyWordRight
	keyPastedTab
)

// sequences are what follows Escape when a key is pressed, on the usual terminals.
var sequences = map[string]rune{
	"[A": 'P' & ctrl, "OA": 'P' & ctrl, "[B": 'N' & ctrl, "OB": 'N' & ctrl,
	"[C": 'F' & ctrl, "OC": 'F' & ctrl, "[D": 'B' & ctrl, "OD": 'B' & ctrl,
	"[H": 'A' & ctrl, "OH": 'A' & ctrl, "[1~": 'A' & ctrl, "[7~": 'A' & ctrl,
	"[F": 'E' & ctrl, "OF": 'E' & ctrl, "[4~": 'E' & ctrl, "[8~": 'E' & ctrl,
	"[3~": keyDelete,
	"b":   keyWordLeft, "[1;3D": keyWordLeft, "[1;5D": keyWordLeft,
	"f": keyWordRight, "[1;3C": keyWordRight, "[1;5C": keyWordRight,
}

// A keyboard reads the terminal all the time, so that it sees Ctrl-C while a
// command runs, and keeps other keys until they are asked for.
type keyboard struct {
	done      <-chan struct{}
	bursts    chan []byte
	unread    []byte
	interrupt atomic.Pointer[context.CancelFunc]
}

func listen(ctx context.Context, in io.Reader) *keyboard {
	k := &keyboard{done: ctx.Done(), bursts: make(chan []byte, 1024)}
	go func() {
		defer close(k.bursts)
		for {
			burst := make([]byte, 1024)
			n, err := in.Read(burst)
			if k.accept(burst[:n]); err != nil {
				return
			}
		}
	}()
	return k
}

// accept takes the bytes that arrived together: one key, or pasted text.
func (k *keyboard) accept(burst []byte) {
	if cancel := k.interrupt.Load(); cancel != nil && bytes.IndexByte(burst, 'C'&ctrl) >= 0 {
		(*cancel)()
		return
	}
	k.bursts <- burst
}

// more waits for another burst, and reports whether one came.
func (k *keyboard) more() bool {
	select {
	case burst, open := <-k.bursts:
		k.unread = append(k.unread, burst...)
		return open
	case <-k.done:
		return false
	}
}

// idle reports whether all that came together has been read.
func (k *keyboard) idle() bool { return len(k.unread) == 0 }

// next returns the next key. It reports false at the end of the input.
func (k *keyboard) next() (key rune, ok bool) {
	for {
		if key, size := decode(k.unread); size > 0 {
			if k.unread = k.unread[size:]; key == '\t' && len(bytes.Trim(k.unread, "\t\r")) > 0 {
				key = keyPastedTab
			}
			return key, true
		}
		if !k.more() {
			return 0, false
		}
	}
}

// decode returns the first key in b and its size, which is 0 if more must come.
func decode(b []byte) (key rune, size int) {
	const escape, longestSequence = '\x1b', 16
	switch {
	case !utf8.FullRune(b):
		return 0, 0
	case b[0] != escape:
		return utf8.DecodeRune(b)
	}
	for end := 1; end < len(b); end++ {
		goesOn := end == 1 && (b[1] == '[' || b[1] == 'O') || end > 1 && b[end] < '@'
		if !goesOn || end == longestSequence {
			return cmp.Or(sequences[string(b[1:end+1])], keyUnknown), end + 1
		}
	}
	return 0, 0
}
