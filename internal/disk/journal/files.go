package journal

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

const (
	lockName    = "LOCK"
	draftSuffix = ".tmp"
)

func logName(generation uint64) string      { return fmt.Sprintf("log-%08d.bin", generation) }
func snapshotName(generation uint64) string { return fmt.Sprintf("snapshot-%08d.rdb", generation) }

// generationOf returns the generation that spell turns into name, or 0.
func generationOf(name string, spell func(uint64) string) uint64 {
	_, rest, _ := strings.Cut(name, "-")
	digits, _, _ := strings.Cut(rest, ".")
	generation, err := strconv.ParseUint(digits, 10, 63)
	if err != nil || spell(generation) != name {
		return 0
	}
	return generation
}

// A listing holds those of a directory's files that are the journal's. Any
// others are left alone.
type listing struct {
	logs, snapshots []uint64 // generations, ascending
	drafts          []string
}

func list(dir Dir) (listing, error) {
	var l listing
	names, err := dir.List()
	for _, name := range names {
		final, isDraft := strings.CutSuffix(name, draftSuffix)
		log, snapshot := generationOf(final, logName), generationOf(final, snapshotName)
		switch {
		case log == 0 && snapshot == 0:
		case isDraft:
			l.drafts = append(l.drafts, name)
		case log != 0:
			l.logs = append(l.logs, log)
		default:
			l.snapshots = append(l.snapshots, snapshot)
		}
	}
	slices.Sort(l.logs)
	slices.Sort(l.snapshots)
	return l, err
}

func (l listing) empty() bool { return len(l.logs)+len(l.snapshots) == 0 }

// span returns the generations from the newest snapshot to the newest log.
func (l listing) span() (first, last uint64) {
	first = slices.Max(append([]uint64{1}, l.snapshots...))
	return first, slices.Max(append([]uint64{first}, l.logs...))
}

// between returns the names of the files of generations first to last.
func (l listing) between(first, last uint64) (names []string) {
	for _, generation := range l.snapshots {
		if first <= generation && generation <= last {
			names = append(names, snapshotName(generation))
		}
	}
	for _, generation := range l.logs {
		if first <= generation && generation <= last {
			names = append(names, logName(generation))
		}
	}
	return names
}

// sweep removes the generations that the newest snapshot replaces, and the drafts
// of the given kinds. That snapshot's name must have been synced. A file that
// stays does no harm, and is tried again by the next sweep.
func sweep(dir Dir, drafts ...func(uint64) string) {
	l, err := list(dir)
	if err != nil {
		return
	}
	first, _ := l.span()
	for _, name := range l.between(1, first-1) {
		_ = dir.Remove(name)
	}
	for _, name := range l.drafts {
		for _, spell := range drafts {
			if generationOf(strings.TrimSuffix(name, draftSuffix), spell) != 0 {
				_ = dir.Remove(name)
			}
		}
	}
}

// draft writes and syncs a file under a temporary name, and returns its size.
// It leaves nothing behind if it fails.
func draft(dir Dir, name string, write func(io.Writer) error) (int64, error) {
	f, err := dir.Create(name + draftSuffix)
	if err != nil {
		return 0, err
	}
	w := &pacedWriter{file: f}
	if err = write(w); err == nil {
		err = f.Sync()
	}
	if err = errors.Join(err, f.Close()); err != nil {
		_ = dir.Remove(name + draftSuffix)
	}
	return w.size, err
}

// publish gives a draft its real name, durably.
func publish(dir Dir, name string) error {
	if err := dir.Rename(name+draftSuffix, name); err != nil {
		_ = dir.Remove(name + draftSuffix)
		return err
	}
	return syncDir(dir)
}

// install writes a file so that a crash leaves all of it or none.
func install(dir Dir, name string, write func(io.Writer) error) (int64, error) {
	size, err := draft(dir, name, write)
	if err != nil {
		return 0, err
	}
	return size, publish(dir, name)
}

// A pacedWriter syncs as it goes. One fsync of a whole snapshot would keep the
// disk from the log for as long as it took.
type pacedWriter struct {
	file         File
	size, synced int64
}

func (w *pacedWriter) Write(p []byte) (int, error) {
	const pace = 8 << 20
	n, err := w.file.Write(p)
	w.size += int64(n)
	if err == nil && w.size-w.synced >= pace {
		w.synced, err = w.size, w.file.Sync()
	}
	return n, err
}
