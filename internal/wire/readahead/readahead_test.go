package readahead

import (
	"bytes"
	"io"
	"net"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A link has no buffer, so a write by the peer ends only when it has been read.
type link struct {
	*Conn
	peer    net.Conn
	hangUps chan error
}

func withLink(t *testing.T, limit int, test func(t *testing.T, l link)) {
	synctest.Test(t, func(t *testing.T) {
		near, far := net.Pipe()
		l := link{peer: far, hangUps: make(chan error, 1)}
		l.Conn = New(near, func() int { return limit }, func(err error) { l.hangUps <- err })
		defer l.Close()
		test(t, l)
	})
}

func (l link) arrives(text string) {
	go func() { _, _ = l.peer.Write([]byte(text)) }() // it fails if the test ends first
	synctest.Wait()
}

func TestNothingIsReadAheadUnasked(t *testing.T) {
	withLink(t, 100, func(t *testing.T, l link) {
		l.arrives("abc")
		assert.Zero(t, l.Backlog())
	})
}

func TestWatchNoticesAHangUpBehindData(t *testing.T) {
	withLink(t, 100, func(t *testing.T, l link) {
		l.Watch()
		l.arrives("abc")
		assert.Equal(t, 3, l.Backlog())
		assert.False(t, l.HungUp())
		l.peer.Close()
		assert.Equal(t, io.EOF, <-l.hangUps)
		synctest.Wait()
		assert.True(t, l.HungUp())
		got, err := io.ReadAll(l)
		require.NoError(t, err)
		assert.Equal(t, "abc", string(got))
	})
}

func TestBytesKeepTheirOrderAcrossUnwatch(t *testing.T) {
	withLink(t, 100, func(t *testing.T, l link) {
		l.Watch()
		l.arrives("a")
		l.Unwatch()
		l.arrives("b") // for the read that was under way
		l.arrives("c")
		assert.Equal(t, 2, l.Backlog())
		got := make([]byte, 3)
		_, err := io.ReadFull(l, got)
		require.NoError(t, err)
		assert.Equal(t, "abc", string(got))
	})
}

func TestTheBacklogIsBounded(t *testing.T) {
	withLink(t, 4, func(t *testing.T, l link) {
		l.Watch()
		l.arrives("1234")
		assert.Empty(t, l.hangUps)
		l.arrives("5")
		assert.Equal(t, ErrBacklog, <-l.hangUps)
		got, err := io.ReadAll(l)
		assert.Equal(t, ErrBacklog, err)
		assert.Equal(t, "1234", string(got))
	})
}

func TestAStuckWriteLetsThePeerFinishItsOwn(t *testing.T) {
	withLink(t, 1<<20, func(t *testing.T, l link) {
		sent := bytes.Repeat([]byte("request"), chunkSize)
		go func() {
			_, _ = l.peer.Write(sent)
			_, _ = l.peer.Read(make([]byte, 5))
			l.peer.Close()
		}()
		_, err := l.Write([]byte("reply"))
		require.NoError(t, err)
		got, err := io.ReadAll(l)
		require.NoError(t, err)
		assert.True(t, bytes.Equal(sent, got))
	})
}
