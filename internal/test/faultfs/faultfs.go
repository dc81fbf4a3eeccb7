// Package faultfs is a directory in memory that misbehaves as a real one may: any
// call can be made to fail, and a power cut drops what was not synced.
package faultfs

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/marrow/marrow/internal/disk/journal"
)

// ErrInjected is the error of a call that was made to fail.
var ErrInjected = errors.New("injected fault")

// A Dir implements journal.Dir. It is safe for concurrent use.
type Dir struct {
	// Before, if set, is called ahead of each call with its name, such as "write"
	// or "sync". An error from it fails the call; a write then stores half its bytes.
	Before func(op, name string) error

	mu      sync.Mutex
	files   map[string]*inode
	durable map[string]*inode // the names as of the last Sync
	renames []change          // what has happened to the names since
	locked  bool
	subdir  *Dir
	failing map[string]error // by call
}

// An inode's slices are never modified in place, so they may be shared.
type inode struct{ data, durable []byte }

// A change removes one name, adds another, or does both at once.
type change struct {
	from, to string
	node     *inode
}

func (c change) apply(files map[string]*inode) {
	delete(files, c.from)
	if c.to != "" {
		files[c.to] = c.node
	}
}

// New returns a directory that durably holds files.
func New(files map[string][]byte) *Dir {
	d := &Dir{files: map[string]*inode{}}
	for name, data := range files {
		data = slices.Clip(bytes.Clone(data))
		d.files[name] = &inode{data, data}
	}
	d.durable = maps.Clone(d.files)
	return d
}

// Files returns a copy of what a reader would see now.
func (d *Dir) Files() map[string][]byte {
	d.mu.Lock()
	defer d.mu.Unlock()
	files := map[string][]byte{}
	for name, node := range d.files {
		files[name] = append([]byte{}, node.data...)
	}
	return files
}

// AfterPowerCut returns what a power cut now could leave. With a nil rng, that is
// only what was synced. Otherwise any of the unsynced changes of name survive, and
// each file keeps some of its unsynced bytes, perhaps followed by zeros.
func (d *Dir) AfterPowerCut(rng *rand.Rand) *Dir {
	d.mu.Lock()
	defer d.mu.Unlock()
	nodes := maps.Clone(d.durable)
	for _, c := range d.renames {
		if rng != nil && rng.IntN(2) == 0 {
			c.apply(nodes)
		}
	}
	files := map[string][]byte{}
	for _, name := range slices.Sorted(maps.Keys(nodes)) {
		files[name] = nodes[name].afterPowerCut(rng)
	}
	return New(files)
}

func (n *inode) afterPowerCut(rng *rand.Rand) []byte {
	if rng == nil || !bytes.HasPrefix(n.data, n.durable) {
		return n.durable
	}
	kept := len(n.durable) + rng.IntN(len(n.data)-len(n.durable)+1)
	zeros := rng.IntN(2) * rng.IntN(len(n.data)-kept+1)
	return slices.Concat(n.data[:kept], make([]byte, zeros))
}

var mounted atomic.Int64

// Mount returns a path at which object.Open, CheckDir and RepairDir find d, until
// the test ends.
func (d *Dir) Mount(t testing.TB) string {
	path := fmt.Sprintf("faultfs-%d", mounted.Add(1))
	t.Cleanup(journal.Mount(path, d))
	return path
}

// Fail makes each of the named calls fail with err from now on. Unlike a change
// to Before, it is safe while the directory is in use.
func (d *Dir) Fail(err error, ops ...string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.failing == nil {
		d.failing = map[string]error{}
	}
	for _, op := range ops {
		d.failing[op] = err
	}
}

// Heal undoes every Fail.
func (d *Dir) Heal() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.failing = nil
}

// before returns the error that a call is to fail with, if any.
func (d *Dir) before(op, name string) error {
	if d.Before != nil {
		if err := d.Before(op, name); err != nil {
			return err
		}
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.failing[op]
}

// do runs one call, unless it is to fail.
func (d *Dir) do(op, name string, call func() error) error {
	err := d.before(op, name)
	if err == nil {
		d.mu.Lock()
		defer d.mu.Unlock()
		err = call()
	}
	if err != nil {
		return &fs.PathError{Op: op, Path: name, Err: err}
	}
	return nil
}

// on runs a call on a file that must exist.
func (d *Dir) on(op, name string, call func(*inode)) error {
	return d.do(op, name, func() error {
		node := d.files[name]
		if node == nil {
			return fs.ErrNotExist
		}
		call(node)
		return nil
	})
}

func (d *Dir) change(c change) {
	c.apply(d.files)
	d.renames = append(d.renames, c)
}

// Path implements journal.Dir.
func (d *Dir) Path(name string) string { return name }

// Lock implements journal.Dir.
func (d *Dir) Lock() (io.Closer, error) {
	return lock{d}, d.do("lock", ".", func() error {
		if d.locked {
			return journal.ErrLocked
		}
		d.locked = true
		return nil
	})
}

type lock struct{ dir *Dir }

func (l lock) Close() error {
	l.dir.mu.Lock()
	defer l.dir.mu.Unlock()
	l.dir.locked = false
	return nil
}

// List implements journal.Dir.
func (d *Dir) List() (names []string, err error) {
	err = d.do("list", ".", func() error {
		names = slices.Sorted(maps.Keys(d.files))
		return nil
	})
	return names, err
}

// Open implements journal.Dir.
func (d *Dir) Open(name string) (io.ReadCloser, int64, error) {
	r := &reader{dir: d, name: name}
	err := d.on("open", name, func(node *inode) { r.data.Reset(node.data) })
	return io.NopCloser(r), r.data.Size(), err
}

type reader struct {
	dir  *Dir
	name string
	data bytes.Reader
}

func (r *reader) Read(p []byte) (int, error) {
	if err := r.dir.do("read", r.name, func() error { return nil }); err != nil {
		return 0, err
	}
	return r.data.Read(p)
}

// Create implements journal.Dir.
func (d *Dir) Create(name string) (journal.File, error) {
	f := &file{dir: d, name: name, node: new(inode)}
	return f, d.do("create", name, func() error {
		d.change(change{to: name, node: f.node})
		return nil
	})
}

// Append implements journal.Dir.
func (d *Dir) Append(name string, offset int64) (journal.File, error) {
	f := &file{dir: d, name: name}
	return f, d.on("append", name, func(node *inode) {
		f.node, node.data = node, slices.Clip(node.data[:offset])
	})
}

// Rename implements journal.Dir.
func (d *Dir) Rename(from, to string) error {
	return d.on("rename", from, func(node *inode) { d.change(change{from, to, node}) })
}

// Remove implements journal.Dir.
func (d *Dir) Remove(name string) error {
	return d.on("remove", name, func(*inode) { d.change(change{from: name}) })
}

// Sync implements journal.Dir.
func (d *Dir) Sync() error {
	return d.do("syncdir", ".", func() error {
		d.durable, d.renames = maps.Clone(d.files), nil
		return nil
	})
}

// Subdir implements journal.Dir. The new directory fails as this one does.
func (d *Dir) Subdir(prefix string) (journal.Dir, error) {
	sub := New(nil)
	sub.Before = d.before
	return sub, d.do("mkdir", prefix, func() error {
		d.subdir = sub
		return nil
	})
}

// LastSubdir returns what Subdir last made, or nil.
func (d *Dir) LastSubdir() *Dir {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.subdir
}

// Close implements journal.Dir. The directory can still be used.
func (d *Dir) Close() error { return nil }

type file struct {
	dir    *Dir
	name   string
	node   *inode
	closed bool
}

func (f *file) do(op string, call func()) error {
	return f.dir.do(op, f.name, func() error {
		if f.closed {
			return fs.ErrClosed
		}
		call()
		return nil
	})
}

func (f *file) Write(p []byte) (int, error) {
	err := f.do("write", func() {})
	if err != nil {
		p = p[:len(p)/2]
	}
	f.dir.mu.Lock()
	defer f.dir.mu.Unlock()
	f.node.data = append(f.node.data, p...)
	return len(p), err
}

func (f *file) Sync() error {
	// Only what was written before the call began is promised.
	f.dir.mu.Lock()
	data := f.node.data
	f.dir.mu.Unlock()
	return f.do("sync", func() { f.node.durable = data })
}

func (f *file) Close() error { return f.do("close", func() { f.closed = true }) }

func (f *file) Present() error {
	return f.dir.do("stat", f.name, func() error {
		if f.dir.files[f.name] != f.node {
			return journal.ErrRemoved
		}
		return nil
	})
}
