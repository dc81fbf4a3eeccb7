package memconn

import (
	"bytes"
	"io"
	"net"
	"os"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEachEndHasItsAddress(t *testing.T) {
	a, b := Pipe("a", "b")
	assert.Equal(t, []net.Addr{Addr("a"), Addr("b"), Addr("b"), Addr("a")}, []net.Addr{a.LocalAddr(), a.RemoteAddr(), b.LocalAddr(), b.RemoteAddr()})
}

func TestWhatWasWrittenOutlivesClose(t *testing.T) {
	a, b := Pipe("a", "b")
	_, err := a.Write([]byte("last words"))
	require.NoError(t, err)
	assert.False(t, b.(*conn).PeerClosed())
	require.NoError(t, a.Close())
	assert.True(t, b.(*conn).PeerClosed())

	got, err := io.ReadAll(b)
	require.NoError(t, err)
	assert.Equal(t, "last words", string(got))
	_, err = b.Write(got)
	assert.ErrorIs(t, err, io.ErrClosedPipe)
	_, err = a.Read(got)
	assert.ErrorIs(t, err, net.ErrClosed)
	assert.ErrorIs(t, a.SetDeadline(time.Time{}), net.ErrClosed)
}

func TestAWriterWaitsForRoom(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := Pipe("a", "b")
		sent := bytes.Repeat([]byte("0123456"), capacity)
		go func() {
			n, err := a.Write(sent)
			assert.NoError(t, err)
			assert.Equal(t, len(sent), n)
			a.Close()
		}()
		synctest.Wait()
		assert.Equal(t, capacity, b.(*conn).in.buf.Len())
		got, err := io.ReadAll(b)
		require.NoError(t, err)
		assert.True(t, bytes.Equal(sent, got))
	})
}

func TestCloseEndsAWait(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, _ := Pipe("a", "b")
		time.AfterFunc(time.Second, func() { a.Close() })
		go func() {
			_, err := a.Write(make([]byte, capacity+1))
			assert.ErrorIs(t, err, net.ErrClosed)
		}()
		_, err := a.Read(make([]byte, 1))
		assert.ErrorIs(t, err, net.ErrClosed)
	})
}

func TestDeadlines(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := Pipe("a", "b")
		start, one := time.Now(), make([]byte, 1)
		require.NoError(t, a.SetDeadline(start.Add(time.Second)))
		require.NoError(t, a.SetReadDeadline(start.Add(3*time.Second)))
		n, err := a.Write(make([]byte, capacity+1))
		assert.ErrorIs(t, err, os.ErrDeadlineExceeded)
		assert.Equal(t, capacity, n)
		assert.Equal(t, time.Second, time.Since(start))
		_, err = a.Read(one)
		assert.ErrorIs(t, err, os.ErrDeadlineExceeded)
		assert.Equal(t, 3*time.Second, time.Since(start))

		require.NoError(t, a.SetReadDeadline(time.Time{}))
		time.AfterFunc(time.Hour, func() { _, _ = b.Write([]byte("x")) })
		_, err = a.Read(one)
		require.NoError(t, err)

		time.AfterFunc(time.Hour, func() { _ = a.SetReadDeadline(start) })
		_, err = a.Read(one)
		assert.ErrorIs(t, err, os.ErrDeadlineExceeded)
	})
}
