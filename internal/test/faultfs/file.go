package faultfs

import (
	"bytes"
	"io/fs"
	"math/rand/v2"
	"slices"
	"syscall"

	"github.com/marrow/marrow/internal/disk/journal"
)

// An inode's slices are never modified in place, so they may be shared.
type inode struct {
	data    []byte // what a reader sees
	durable []byte // data as of the last sync that succeeded
	lost    []span // what failed syncs dropped: no later one writes it
}

type span struct{ from, to int }

func (n *inode) truncate(size int) {
	n.data = slices.Clip(n.data[:size])
	for i, s := range n.lost {
		n.lost[i] = span{min(s.from, size), min(s.to, size)}
	}
}

func (n *inode) afterPowerCut(rng *rand.Rand) []byte {
	left := bytes.Clone(n.durable)
	if rng != nil && bytes.HasPrefix(n.data, n.durable) {
		size := len(n.data)
		if rng.IntN(2) == 0 {
			size -= rng.IntN(size - len(left) + 1)
		}
		left = append(left, n.data[len(left):size]...)
		// Small pages give the short logs of tests holes too.
		page := []int{16, 512, 4096}[rng.IntN(3)]
		odds := 2 + rng.IntN(8)
		for at := len(n.durable) / page * page; at < size; at += page {
			if rng.IntN(odds) == 0 {
				clear(left[max(at, len(n.durable)):min(at+page, size)])
			}
		}
	}
	for _, s := range n.lost {
		clear(left[min(s.from, len(left)):min(s.to, len(left))])
	}
	return left
}

type file struct {
	dir    *Dir
	name   string
	node   *inode
	closed bool
}

func (f *file) do(op string, call func() error) error {
	return f.dir.do(op, f.name, func() error {
		if f.closed {
			return fs.ErrClosed
		}
		return call()
	})
}

func (f *file) Write(p []byte) (int, error) {
	err := f.do("write", func() error { return nil })
	if err != nil {
		p = p[:len(p)/2]
	}
	f.dir.mu.Lock()
	defer f.dir.mu.Unlock()
	if room := f.dir.room(); len(p) > room {
		p, err = p[:room], &fs.PathError{Op: "write", Path: f.name, Err: syscall.ENOSPC}
	}
	f.node.data = append(f.node.data, p...)
	return len(p), err
}

func (f *file) Sync() error {
	// Only what was written before the call began is promised.
	f.dir.mu.Lock()
	data := f.node.data
	f.dir.mu.Unlock()
	err := f.do("sync", func() error {
		f.node.durable = data
		return nil
	})
	if err != nil {
		f.dir.mu.Lock()
		defer f.dir.mu.Unlock()
		f.node.lost = append(f.node.lost, span{min(len(f.node.durable), len(data)), len(data)})
	}
	return err
}

func (f *file) Present() error {
	return f.do("stat", func() error {
		if f.dir.files[f.name] != f.node {
			return journal.ErrRemoved
		}
		return nil
	})
}

func (f *file) Close() error {
	return f.do("close", func() error {
		f.closed = true
		return nil
	})
}
