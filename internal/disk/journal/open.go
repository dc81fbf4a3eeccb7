package journal

import "errors"

// Open locks dir, reads it into store and makes it ready for more records. An
// empty directory is a new store. A torn last record is dropped; any other fault
// is an error, a *Damage if the files are to blame, and changes nothing.
func Open(dir Dir, store Store, opts Options) (*Journal, Report, error) {
	lock, err := dir.Lock()
	if err != nil {
		return nil, Report{}, errors.Join(err, dir.Close())
	}
	r := &recovery{dir: dir, store: store}
	file, err := r.resume(opts.Accept)
	if err != nil {
		return nil, Report{}, errors.Join(err, lock.Close(), dir.Close())
	}
	j := &Journal{
		dir: dir, lock: lock, opts: opts,
		file: file, generation: r.generation, origin: Position(-r.end),
		snapshotSize: r.SnapshotBytes, oldest: Position(-r.LogBytes),
	}
	j.changed.L = &j.mu
	j.planCompaction(j.oldest)
	return j, r.Report, nil
}

// resume reads the directory, and opens the last log at the end of what is sound.
func (r *recovery) resume(accept func() error) (file File, err error) {
	if r.files, err = list(r.dir); err != nil {
		return nil, err
	}
	if r.files.empty() {
		if _, err := install(r.dir, logName(1), header{generation: 1}.write); err != nil {
			return nil, err
		}
		r.files.logs = []uint64{1}
	}
	if err := r.run(); err != nil {
		return nil, err
	}
	if accept != nil {
		if err := accept(); err != nil {
			return nil, err
		}
	}
	if file, err = r.dir.Append(logName(r.generation), r.end); err != nil {
		return nil, err
	}
	// A process that was killed may have left bytes and names that are visible
	// but not yet durable, and what happens from here on will depend on them.
	if err := errors.Join(file.Sync(), syncDir(r.dir)); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	sweep(r.dir)
	return file, nil
}
