package object

import "time"

// A stamp is a key's record of use, in 48 bits. The high 24 are the second of
// its last use, which wraps after 194 days, as Redis's does.
//
// Under an LFU policy the low bits are a counter. Under LRU they count the
// writes in that second: a cache in a process can turn over many times a
// second, and whole seconds would make every key look alike.
type stamp uint64

const (
	stampLowBits = 24
	stampLow     = 1<<stampLowBits - 1
	stampAll     = 1<<(2*stampLowBits) - 1
)

// The counter is logarithmic: each step up is less likely than the last, so
// that eight bits reach a million uses. These are Redis's defaults.
const (
	lfuInitial      = 5 // lets a new key outlive those that have decayed
	lfuMax          = 255
	lfuLogFactor    = 10
	lfuDecaySeconds = 60 // of idleness, for each step down
)

func stampAt(seconds int64, low uint64) stamp {
	return stamp(uint64(seconds)<<stampLowBits|low) & stampAll
}

// idle returns the seconds since the last use. A use that seems to lie a little
// in the future, because the clock has stepped back, is taken as now.
func (s stamp) idle(seconds int64) int64 {
	const day = 24 * 60 * 60
	if idle := (seconds - int64(s>>stampLowBits)) & stampLow; idle < stampLow-day {
		return idle
	}
	return 0
}

// frequency returns the counter, less what it has lost through idleness.
func (s stamp) frequency(seconds int64) int64 {
	periods := seconds/lfuDecaySeconds - (seconds-s.idle(seconds))/lfuDecaySeconds
	return max(int64(s&lfuMax)-periods, 0)
}

// touch notes a use of r. Readers may race here, and one of them wins.
func (s *store) touch(r *record) {
	old, seconds := r.stamp(), s.seconds()
	var next stamp
	if s.memory.cap.Load().policy.isLFU() {
		count := old.frequency(seconds)
		if count < lfuMax && randomBelow(&s.owner.random, int(max(count-lfuInitial, 0))*lfuLogFactor+1) == 0 {
			count++
		}
		next = stampAt(seconds, uint64(count))
	} else {
		next = s.recency(seconds)
	}
	if next != old {
		r.setStamp(next)
	}
}

// recency returns the stamp of a use at this moment, under any policy but LFU.
func (s *store) recency(seconds int64) stamp {
	tick, start := stamp(s.memory.tick.Load()), stampAt(seconds, 0)
	if tick&^stampLow != start {
		s.memory.tick.Store(uint64(start))
		return start
	}
	return tick
}

// inheritStamp returns the stamp of a record that replaces old, which may be nil.
func (s *store) inheritStamp(old *record) stamp {
	switch {
	case old != nil:
		return old.stamp()
	case s.memory.cap.Load().policy.isLFU():
		return stampAt(s.seconds(), lfuInitial)
	}
	return s.recency(s.seconds())
}

// restoreUse gives r an idle time or a frequency, whichever the policy keeps,
// as RESTORE does. A negative one is left as it is.
func (s *store) restoreUse(r *record, idle time.Duration, frequency int) {
	lfu := s.memory.cap.Load().policy.isLFU()
	switch {
	case lfu && frequency >= 0:
		r.setStamp(stampAt(s.seconds(), uint64(min(frequency, lfuMax))))
	case !lfu && idle >= 0:
		const longest = 190 * 24 * time.Hour
		r.setStamp(stampAt(s.seconds()-int64(min(idle, longest)/time.Second), 0))
	}
}
