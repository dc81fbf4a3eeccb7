package hll

// A Union gathers sketches, to count them together or to merge them. It keeps
// the registers unpacked, a byte each. The zero value is empty.
type Union struct {
	ranks [Registers]uint8
	dense bool // whether any of the sketches was
}

// Add takes in a sketch, in O(Registers). After ErrCorrupt the union holds a
// part of it.
func (u *Union) Add(r Raw) error {
	if r.Dense() {
		u.dense = true
		for i, rank := range r.denseRegisters() {
			u.ranks[i] = max(u.ranks[i], rank)
		}
		return nil
	}
	return r.walk(func(at position, run run) {
		for i := at.register; run.rank > 0 && i < at.register+run.length; i++ {
			u.ranks[i] = max(u.ranks[i], run.rank)
		}
	})
}

// Count estimates the number of different elements in all the sketches, in
// O(Registers).
func (u *Union) Count() int64 {
	var h histogram
	for _, rank := range &u.ranks {
		h[rank&registerMask]++
	}
	return h.estimate()
}

// Merge raises each register to the union's, in O(Registers). A sparse sketch is
// promoted if the union holds a dense one, or rather than grow past sparseLimit
// bytes. On ErrCorrupt nothing has changed.
func (r Raw) Merge(u *Union, sparseLimit int) (_ Raw, err error) {
	switch {
	case r.Dense():
	case u.dense:
		r, err = r.promote()
	default:
		err = r.walk(func(position, run) {})
	}
	if err != nil {
		return r, err
	}
	from := firstRun
	for register, rank := range &u.ranks {
		switch {
		case rank == 0:
		case r.Dense():
			r.denseRaise(register, rank)
		default:
			r, _, _ = r.sparseRaise(&from, register, rank, sparseLimit) // the runs were checked above
		}
	}
	r.ForgetCount()
	return r, nil
}
