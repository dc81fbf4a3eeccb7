package journal

import "io"

// A Compaction replaces the files that hold the records before a cut with a snapshot.
type Compaction struct {
	j   *Journal
	cut Position

	generation uint64 // of the log that begins at the cut
	replaced   int64  // the size of the logs before that one
}

// Cut begins a compaction at the present end of the log. It does no I/O, so the
// caller can hold the locks that keep the store still. Nothing is written from
// then until Finish, which must follow promptly. Compactions must not overlap.
func (j *Journal) Cut() *Compaction {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.switching = true
	return &Compaction{j: j, cut: j.appended}
}

// Finish starts the next log, has snapshot write the store as it was at the cut,
// and removes what that replaces. An error loses nothing, and stops the journal
// only if the log itself could not be written.
func (c *Compaction) Finish(snapshot func(io.Writer) error) error {
	j := c.j
	var size int64
	err := c.switchLog()
	if err == nil {
		size, err = install(j.dir, snapshotName(c.generation), snapshot)
	}
	if err == nil {
		// A log's draft may be the work of a journal that is resuming.
		sweep(j.dir, snapshotName)
	}

	j.mu.Lock()
	defer j.mu.Unlock()
	if err != nil {
		j.planCompaction(j.logBytes()) // not again at once: a full disk is still full
		return err
	}
	j.snapshotSize = size
	j.earlierLogs -= c.replaced
	j.planCompaction(0)
	return nil
}

// planCompaction sets the size at which the logs, now of a given size, will be overgrown.
func (j *Journal) planCompaction(from int64) {
	const farthest = 1 << 62 // so that the sum cannot overflow
	j.compactAt = from + min(max(j.opts.CompactAfter, j.snapshotSize), farthest)
}

// switchLog ends the present log at the cut, and starts the next.
func (c *Compaction) switchLog() error {
	j := c.j
	j.mu.Lock()
	defer j.mu.Unlock()
	defer j.changed.Broadcast()
	defer func() { j.switching = false }()

	j.awaitIdle()
	err := j.Err()
	if err == nil {
		err = j.flush(c.cut)
	}
	if err == nil {
		err = j.startNextLog(c.cut)
	}
	c.generation, c.replaced = j.log.header.generation, j.earlierLogs
	return err
}
