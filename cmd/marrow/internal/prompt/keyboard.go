package prompt

import (
	"bytes"
	"context"
	"io"
	"strings"
	"sync/atomic"
	"unicode/utf8"
)

// Control characters to which x/term gives no meaning, so that it hands them to
// onKey along with the line.
const (
	keyAbandon   = '\x1d'
	keyRepaint   = '\x1e'
	keyPastedTab = '\x1f'
)

const ctrlC = '\x03'

// dialects turns the Home and End of tmux, screen, rxvt and the Linux console,
// which x/term does not know, into Ctrl-A and Ctrl-E.
var dialects = strings.NewReplacer(
	"\x1b[1~", "\x01", "\x1b[7~", "\x01", "\x1bOH", "\x01",
	"\x1b[4~", "\x05", "\x1b[8~", "\x05", "\x1bOF", "\x05",
)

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
	if cancel := k.interrupt.Load(); cancel != nil && bytes.IndexByte(burst, ctrlC) >= 0 {
		(*cancel)()
		return
	}
	burst = []byte(dialects.Replace(string(burst)))
	for i, b := range burst {
		switch {
		case b == ctrlC:
			burst[i] = keyAbandon
		case b == '\t' && len(bytes.Trim(burst[i:], "\t\r")) > 0:
			burst[i] = keyPastedTab
		}
	}
	k.bursts <- burst
	// A burst that stops inside a character or an escape sequence will go on.
	last, _ := utf8.DecodeLastRune(burst)
	if last != utf8.RuneError && bytes.IndexByte(burst[max(0, len(burst)-2):], '\x1b') < 0 {
		k.bursts <- []byte{keyRepaint}
	}
}

func (k *keyboard) Read(p []byte) (int, error) {
	for open := true; len(k.unread) == 0; {
		select {
		case k.unread, open = <-k.bursts:
		case <-k.done:
			open = false
		}
		if !open {
			return 0, io.EOF
		}
	}
	n := copy(p, k.unread)
	k.unread = k.unread[n:]
	return n, nil
}
