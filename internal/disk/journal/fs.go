package journal

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/gofrs/flock"
)

// ErrLocked means that the directory is in use.
var ErrLocked = errors.New("directory is in use")

// A Dir is all that a journal asks of the file system. A change to a file's
// bytes is sure to survive power loss only after the file's Sync, and a change
// to its name only after the directory's.
type Dir interface {
	// Path returns what to call a file in a message.
	Path(name string) string
	// Lock takes the directory for the caller alone, or returns ErrLocked.
	Lock() (io.Closer, error)
	List() ([]string, error)
	Open(name string) (r io.ReadCloser, size int64, err error)
	// Create makes an empty file, or empties the one that is there.
	Create(name string) (File, error)
	// Append opens a file for writing at offset, discarding what follows.
	Append(name string, offset int64) (File, error)
	Rename(from, to string) error
	Remove(name string) error
	Sync() error
}

// A File is open for writing.
type File interface {
	io.WriteCloser
	Sync() error
}

// OSDir is the real directory at a path. Its files are private to their owner.
type OSDir string

// MakeDir creates the directory at path and its parents, where they are missing.
func MakeDir(path string) (OSDir, error) {
	if path == "" {
		return "", errors.New("the directory's name is empty")
	}
	// An absolute path still means the same after the process changes directory.
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	parent := filepath.Dir(path)
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) || parent == path {
		return OSDir(path), err
	}
	if _, err := MakeDir(parent); err != nil {
		return "", err
	}
	if err := os.Mkdir(path, 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return "", err
	}
	return OSDir(path), OSDir(parent).Sync()
}

// Path implements Dir.
func (d OSDir) Path(name string) string { return filepath.Join(string(d), name) }

// Lock implements Dir. The system releases the lock when the process dies.
func (d OSDir) Lock() (io.Closer, error) {
	lock := flock.New(d.Path(lockName), flock.SetPermissions(0o600))
	switch locked, err := lock.TryLock(); {
	case err != nil:
		return nil, err
	case !locked:
		return nil, &fs.PathError{Op: "lock", Path: string(d), Err: ErrLocked}
	}
	return lock, nil
}

// List implements Dir.
func (d OSDir) List() ([]string, error) {
	entries, err := os.ReadDir(string(d))
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	return names, err
}

// Open implements Dir.
func (d OSDir) Open(name string) (io.ReadCloser, int64, error) {
	f, err := os.Open(d.Path(name))
	if err != nil {
		return nil, 0, err
	}
	info, err := f.Stat()
	if err != nil {
		return nil, 0, errors.Join(err, f.Close())
	}
	return f, info.Size(), nil
}

// Create implements Dir.
func (d OSDir) Create(name string) (File, error) {
	return os.OpenFile(d.Path(name), os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
}

// Append implements Dir.
func (d OSDir) Append(name string, offset int64) (File, error) {
	if err := os.Truncate(d.Path(name), offset); err != nil {
		return nil, err
	}
	return os.OpenFile(d.Path(name), os.O_WRONLY|os.O_APPEND, 0)
}

// Rename implements Dir.
func (d OSDir) Rename(from, to string) error { return os.Rename(d.Path(from), d.Path(to)) }

// Remove implements Dir.
func (d OSDir) Remove(name string) error { return os.Remove(d.Path(name)) }

// Sync implements Dir.
func (d OSDir) Sync() error {
	if runtime.GOOS == "windows" {
		return nil // a directory opened for reading cannot be flushed there
	}
	f, err := os.Open(string(d))
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}
