package journal

// advance returns once the log is written up to p, and synced too if durable is
// set. It does whichever step is missing, unless someone else already is.
// Like the other steps here, it is called with mu held and releases it for I/O.
func (j *Journal) advance(p Position, durable bool) error {
	for {
		written := int64(p) <= j.written.Load()
		switch {
		case p <= j.synced, written && !durable:
			return nil
		case j.Err() != nil:
			return j.Err()
		case !written && !j.writing && !j.switching:
			j.write()
		case written && !j.syncing && !j.switching:
			j.sync()
		default:
			j.changed.Wait()
		}
	}
}

// write empties the queue into the file.
func (j *Journal) write() {
	file, chunks, end := j.file, j.queue.take(), j.appended
	if j.perform(&j.writing, func() error { return writeChunks(file, chunks) }) {
		j.written.Store(int64(end))
		j.queue.recycle(chunks)
	}
}

// sync makes durable all that had been written when it began.
func (j *Journal) sync() {
	end := Position(j.written.Load())
	if j.perform(&j.syncing, j.file.Sync) {
		j.synced = end
	}
}

// perform runs io outside the lock with busy set, and reports whether it worked.
func (j *Journal) perform(busy *bool, io func() error) bool {
	*busy = true
	j.mu.Unlock()
	err := io()
	j.mu.Lock()
	*busy = false
	j.changed.Broadcast()
	if err != nil {
		j.fail(err)
	}
	return err == nil
}

// fail stops the journal for good.
func (j *Journal) fail(err error) {
	j.failure.CompareAndSwap(nil, &err)
	j.queue = queue{}
	j.changed.Broadcast()
}

func (j *Journal) awaitIdle() {
	for j.writing || j.syncing {
		j.changed.Wait()
	}
}

func (j *Journal) writeInBackground() {
	j.mu.Lock()
	end := j.appended
	_ = j.advance(end, false)
	// The alarm stays set while the write lasts, or a stalled disk would gather
	// a goroutine for every writeDelay.
	j.writeTimer.isSet = false
	healthy := j.Err() == nil
	if healthy && j.appended > end {
		j.writeTimer.set(writeDelay, j.writeInBackground)
	}
	if healthy && j.opts.Sync != SyncNever && j.synced < end && !j.syncTimer.isSet {
		j.syncTimer.set(syncDelay-writeDelay, j.syncInBackground)
	}
	grown := healthy && j.appended > j.compactAt
	j.mu.Unlock()
	if grown && j.grown != nil {
		j.grown()
	}
}

func (j *Journal) syncInBackground() {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.syncTimer.isSet = false
	_ = j.advance(j.appended, true)
}
