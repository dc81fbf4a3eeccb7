package journal

import "io"

// A Compaction replaces the files that hold the records before a cut with a snapshot.
type Compaction struct {
	j      *Journal
	cut    Position
	before [][]byte // what was still queued at the cut
}

// Cut begins a compaction at the present end of the log. It does no I/O, so the
// caller can hold the locks that keep the store still. Nothing is written from
// then until Finish, which must follow promptly. Compactions must not overlap.
func (j *Journal) Cut() *Compaction {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.switching = true
	return &Compaction{j: j, cut: j.appended, before: j.queue.take()}
}

// Finish starts the next log, has snapshot write the store as it was at the cut,
// and removes what that replaces. An error loses nothing, and stops the journal
// only if the log itself could not be written.
func (c *Compaction) Finish(snapshot func(io.Writer) error) error {
	j := c.j
	var size int64
	generation, err := c.switchLog()
	if err == nil {
		size, err = install(j.dir, snapshotName(generation), snapshot)
	}
	if err == nil {
		sweep(j.dir)
	}

	j.mu.Lock()
	defer j.mu.Unlock()
	if err != nil {
		j.planCompaction(j.appended) // not again at once: a full disk is still full
		return err
	}
	j.snapshotSize, j.oldest = size, j.origin
	j.planCompaction(j.oldest)
	return nil
}

func (j *Journal) planCompaction(from Position) {
	const farthest = 1 << 62 // so that the sum cannot overflow
	j.compactAt = from + Position(min(max(j.opts.CompactAfter, j.snapshotSize), farthest))
}

// switchLog ends the present log at the cut, and returns the generation of the next.
func (c *Compaction) switchLog() (uint64, error) {
	j := c.j
	j.mu.Lock()
	defer j.mu.Unlock()
	defer j.changed.Broadcast()
	defer func() { j.switching = false }()

	j.awaitIdle()
	if j.Err() != nil || !j.perform(&j.writing, c.completeLog) {
		return 0, j.Err()
	}
	j.written.Store(int64(c.cut))
	j.synced = c.cut
	j.queue.recycle(c.before)

	next := header{generation: j.generation + 1, previous: int64(c.cut - j.origin)}
	name := logName(next.generation)
	j.mu.Unlock()
	_, err := draft(j.dir, name, next.write)
	j.mu.Lock()
	if err != nil {
		return 0, err // the present log can go on, as long as the next has no name
	}
	if !j.perform(&j.writing, func() error { return c.startLog(name) }) {
		return 0, j.Err()
	}
	j.generation, j.origin = next.generation, c.cut-headerSize
	j.oldest -= headerSize
	return next.generation, nil
}

func (c *Compaction) completeLog() error {
	if err := writeChunks(c.j.file, c.before); err != nil {
		return err
	}
	return c.j.file.Sync()
}

// startLog publishes the drafted log and writes there from now on. It needs no
// lock, since nobody else touches the file during a switch.
func (c *Compaction) startLog(name string) error {
	if err := publish(c.j.dir, name); err != nil {
		return err
	}
	file, err := c.j.dir.Append(name, headerSize)
	if err != nil {
		return err
	}
	_ = c.j.file.Close() // it is synced, so there is nothing left to lose
	c.j.file = file
	return nil
}
