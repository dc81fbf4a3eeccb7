package journal

import (
	"bufio"
	"errors"
	"fmt"
	"io"
)

// A logFile is the newest log. Its sizes are offsets in the file, which unlike
// positions count the header and the marks.
type logFile struct {
	file   File // nil if Open retired it
	header header

	size   int64  // not counting any of batch
	synced int64  // how much is known to be on the disk
	marked int64  // what the last mark says of that
	batch  *batch // what is being written, or was when a write failed

	retired bool // it must not be written or synced again
}

func (l *logFile) name() string { return logName(l.header.generation) }

func (l *logFile) owesMark() bool { return l.marked < l.synced }

func (l *logFile) close() error {
	if l.file == nil {
		return nil
	}
	return l.file.Close()
}

// A batch is what one write adds to a log: a mark, if one is owed, and records.
type batch struct {
	mark   []byte
	runs   [][]byte
	sealed bool

	// What will be true once it is all written.
	size, marked int64
	end          Position
}

func (l *logFile) newBatch(runs [][]byte, end Position) *batch {
	b := &batch{runs: runs, size: l.size, marked: l.synced, end: end}
	if l.owesMark() {
		b.mark = l.header.mark(l.synced)
		b.size += markSize
	}
	for _, run := range runs {
		b.size += int64(len(run))
	}
	return b
}

// writeTo writes what is left of b. After a failure it may be called again.
func (b *batch) writeTo(w io.Writer) error {
	if !b.sealed {
		for _, run := range b.runs {
			sealFrames(run)
		}
		b.sealed = true
	}
	err := drain(w, &b.mark)
	for i := 0; err == nil && i < len(b.runs); i++ {
		err = drain(w, &b.runs[i])
	}
	return err
}

// drain writes *b, and leaves there what it could not.
func drain(w io.Writer, b *[]byte) error {
	if len(*b) == 0 {
		return nil
	}
	n, err := w.Write(*b)
	*b = (*b)[n:]
	return err
}

// draftNext writes, under a temporary name, the log that takes over where l is
// synced. runs are the records that have been appended since.
func (l *logFile) draftNext(dir Dir, runs [][]byte) (*logFile, error) {
	next := &logFile{header: newHeader(l.header.generation+1, l.synced), synced: headerSize}
	var err error
	next.size, err = draft(dir, next.name(), func(f io.Writer) error {
		w := &countingWriter{w: bufio.NewWriterSize(f, 64<<10)}
		_ = next.header.write(w) // an error of the buffer's lasts until Flush
		if l.file == nil {
			if err := l.copyUnsynced(dir, w); err != nil {
				return err
			}
		}
		_ = (&batch{runs: runs}).writeTo(w)
		// This mark will be true by the time that the file has its name.
		if next.synced = w.size; w.size > headerSize {
			_, _ = w.Write(next.header.mark(next.synced))
		}
		return w.w.Flush()
	})
	next.marked = next.synced
	return next, err
}

// copyUnsynced copies the records that Open found beyond the last mark. It checks
// them again, since they may have been only in the system's cache.
func (l *logFile) copyUnsynced(dir Dir, w io.Writer) error {
	f, _, err := dir.Open(l.name())
	if err != nil {
		return err
	}
	defer f.Close()
	if _, err := f.Seek(l.synced, io.SeekStart); err != nil {
		return err
	}
	for s := newScanner(f, l.header, l.synced, l.size); ; {
		record, err := s.next()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return fmt.Errorf("cannot read %s again at offset %d: %w", dir.Path(l.name()), s.start, err)
		}
		_, _ = w.Write(s.head[:])
		if _, err := w.Write(record); err != nil {
			return err
		}
	}
}

type countingWriter struct {
	w    *bufio.Writer
	size int64
}

func (c *countingWriter) Write(p []byte) (int, error) {
	n, err := c.w.Write(p)
	c.size += int64(n)
	return n, err
}
