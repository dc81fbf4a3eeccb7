package object

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/marrow/marrow/internal/engine"
	"github.com/marrow/marrow/internal/test/testenv"
)

// A streamModel is a stream with one group, as a slice and a map.
type streamModel struct {
	entries   []XMessage
	last      StreamID
	delivered StreamID
	pending   map[StreamID]XPendingEntry
}

func (m *streamModel) remove(doomed func(XMessage) bool) int {
	before := len(m.entries)
	m.entries = slices.DeleteFunc(m.entries, doomed)
	return before - len(m.entries)
}

func (m *streamModel) between(start, stop StreamID) []XMessage {
	var found []XMessage
	for _, e := range m.entries {
		if start.Compare(e.ID) <= 0 && e.ID.Compare(stop) <= 0 {
			found = append(found, e)
		}
	}
	return found
}

func (m *streamModel) undelivered() []XMessage {
	start, _ := m.delivered.Next()
	return m.between(start, MaxStreamID())
}

func (m *streamModel) deliver(id StreamID, consumer string, now time.Time, count int64) {
	m.pending[id] = XPendingEntry{ID: id, Consumer: consumer, DeliveryTime: now, RetryCount: count}
}

func (m *streamModel) pendingIDs() []StreamID {
	return slices.SortedFunc(maps.Keys(m.pending), StreamID.Compare)
}

// A streamLog keeps a keyspace's records in memory.
type streamLog struct{ records [][]byte }

func (l *streamLog) Append(record []byte) (at engine.Position) {
	l.records = append(l.records, slices.Clone(record))
	return at
}

func (*streamLog) Wait(engine.Position) error { return nil }
func (*streamLog) Err() error                 { return nil }
func (*streamLog) Close() error               { return nil }

// drainInto replays the records so far.
func (l *streamLog) drainInto(ks *Keyspace) error {
	defer func() { l.records = nil }()
	return ks.store.replay(func(c *call) error { return c.apply(slices.Concat(l.records...)) })
}

// streamData is all that can be seen of a stream, but for how it is packed.
func streamData(s *Stream) XInfoStreamFull {
	full := s.InfoFull(0, time.UnixMilli(0))
	full.Info.RadixTreeKeys, full.Info.RadixTreeNodes = 0, 0
	return full
}

func streamLimits(entries, bytes int) Limits {
	l := DefaultLimits()
	l.StreamNodeMaxEntries, l.StreamNodeMaxBytes = entries, bytes
	return l
}

// A streamMachine drives a stream in a keyspace, a model of it, and a replica that
// replays its effects under other limits and another clock.
type streamMachine struct {
	ks, replica *Keyspace
	clock       testClock
	log         streamLog
	model       streamModel
	rewound     bool // SetID has been used, which voids what the counters promise
}

func TestStreamAgainstAModel(t *testing.T) {
	limits := rapid.Custom(func(t *rapid.T) Limits {
		return streamLimits(rapid.SampledFrom([]int{3, 0, 1, 100}).Draw(t, "entries"), rapid.SampledFrom([]int{4096, 0, 90}).Draw(t, "bytes"))
	})
	testenv.Check(t, func(t *rapid.T) {
		m := &streamMachine{model: streamModel{pending: map[StreamID]XPendingEntry{}}}
		m.ks = must(NewKeyspace(WithClock(m.clock.now), WithLimits(limits.Draw(t, "limits")), WithShards(1)))
		m.replica = must(NewKeyspace(WithLimits(limits.Draw(t, "replica's limits")), WithShards(1)))
		defer m.ks.Close()
		defer m.replica.Close()
		setLog(m.ks, &m.log)
		require.NoError(t, m.ks.XGroupCreateMkStream("s", "g", StreamID{}))
		t.Repeat(map[string]func(*rapid.T){
			"add": m.add, "add more": m.add, "range": m.scan, "delete": m.delete, "trim": m.trim, "rewind": m.rewind,
			"deliver": m.deliver, "redeliver": m.redeliver, "ack": m.ack, "claim": m.claim, "leave": m.leave,
			"delete with a mode": m.deleteEx, "trim with a mode": m.trimEx,
			"": m.check,
		})
	})
}

// id draws an ID that is, or is next to, one in use.
func (m *streamMachine) id(t *rapid.T) StreamID {
	ids := append(m.model.pendingIDs(), StreamID{}, m.model.last)
	for _, e := range m.model.entries {
		next, _ := e.ID.Next()
		ids = append(ids, e.ID, e.ID, next)
	}
	return rapid.SampledFrom(ids).Draw(t, "id")
}

func (*streamMachine) consumer(t *rapid.T) string {
	return rapid.SampledFrom([]string{"ann", "an", ""}).Draw(t, "consumer")
}

func (m *streamMachine) add(t *rapid.T) {
	for range rapid.IntRange(1, 5).Draw(t, "entries") {
		m.clock.advance(time.Duration(rapid.SampledFrom([]int{0, 1, 5000, -3}).Draw(t, "ms")) * time.Millisecond)
		var fields []string
		for _, name := range rapid.SampledFrom([][]string{{"a"}, {"a", "7"}, {"a", "a"}, {""}}).Draw(t, "names") {
			fields = append(fields, name, rapid.SampledFrom([]string{"x", "", "-5", "007", strings.Repeat("y", 130)}).Draw(t, "value"))
		}
		want := StreamID{Ms: uint64(m.clock.now().UnixMilli())}
		if want.Compare(m.model.last) <= 0 {
			want = StreamID{m.model.last.Ms, m.model.last.Seq + 1}
		}
		require.Equal(t, want, must(m.ks.XAdd("s", fields...)))
		m.model.entries, m.model.last = append(m.model.entries, XMessage{want, fields}), want
	}
}

func (m *streamMachine) scan(t *rapid.T) {
	start, stop := m.id(t), m.id(t)
	want := m.model.between(start, stop)
	require.Equal(t, want, must(m.ks.XRange("s", start, stop)))
	slices.Reverse(want)
	require.Equal(t, want, must(m.ks.XRevRange("s", stop, start)))
}

func (m *streamMachine) delete(t *rapid.T) {
	a, b := m.id(t), m.id(t)
	require.Equal(t, m.model.remove(func(e XMessage) bool { return e.ID == a || e.ID == b }), must(m.ks.XDel("s", a, b)))
}

func (m *streamMachine) trim(t *rapid.T) {
	args := XTrimArgs{By: XTrimByMinID, MinID: m.id(t)}
	excess := len(m.model.entries) - len(m.model.between(args.MinID, MaxStreamID()))
	if rapid.Bool().Draw(t, "by length") {
		args = XTrimArgs{By: XTrimByMaxLen, MaxLen: len(m.model.entries) - excess}
	}
	args.Approx = rapid.Bool().Draw(t, "approx")
	removed := must(m.ks.XTrimArgs("s", args))
	require.True(t, removed == excess || args.Approx && removed < excess, "removed %d of %d", removed, excess)
	m.model.entries = m.model.entries[removed:]
}

func (m *streamModel) refersTo(id StreamID) bool {
	_, pending := m.pending[id]
	return pending || m.delivered.before(id)
}

func (m *streamMachine) deleteEx(t *rapid.T) {
	id, mode := m.id(t), rapid.SampledFrom([]XRefMode{XKeepRef, XDelRef, XAcked}).Draw(t, "mode")
	_, pending := m.model.pending[id]
	ack := rapid.Bool().Draw(t, "ack")
	if ack || mode == XDelRef {
		delete(m.model.pending, id)
	}
	want := XDelNotFound
	switch {
	case ack && !pending:
	case mode == XAcked && m.model.refersTo(id):
		want = XDelReferenced
	case m.model.remove(func(e XMessage) bool { return e.ID == id }) == 1 || ack:
		want = XDelDeleted
	}
	if ack {
		require.Equal(t, []XDelResult{want}, must(m.ks.XAckDel("s", "g", mode, id)))
	} else {
		require.Equal(t, []XDelResult{want}, must(m.ks.XDelEx("s", mode, id)))
	}
}

func (m *streamMachine) trimEx(t *rapid.T) {
	args := XTrimArgs{By: XTrimByMinID, MinID: m.id(t), Mode: rapid.SampledFrom([]XRefMode{XDelRef, XAcked}).Draw(t, "mode")}
	want := m.model.remove(func(e XMessage) bool {
		doomed := e.ID.before(args.MinID) && (args.Mode == XDelRef || !m.model.refersTo(e.ID))
		if doomed {
			delete(m.model.pending, e.ID)
		}
		return doomed
	})
	require.Equal(t, want, must(m.ks.XTrimArgs("s", args)))
}

// rewind takes the last ID and the clock back, so that new entries follow
// tombstones with greater IDs.
func (m *streamMachine) rewind(t *rapid.T) {
	var top StreamID
	if n := len(m.model.entries); n > 0 {
		top = m.model.entries[n-1].ID
	}
	if top == m.model.last || !rapid.Bool().Draw(t, "rewind") {
		return
	}
	require.NoError(t, m.ks.XSetID("s", top))
	m.clock.advance(-time.Minute)
	m.model.last, m.rewound = top, true
}

func (m *streamMachine) deliver(t *rapid.T) {
	args := XReadGroupArgs{Group: "g", Consumer: m.consumer(t), Streams: []XReadGroupFrom{{Key: "s"}}}
	args.Count, args.NoAck = rapid.IntRange(1, 4).Draw(t, "count"), rapid.IntRange(0, 4).Draw(t, "no ack") == 4
	got, err := onlyStream(m.ks.XReadGroupArgs(t.Context(), args))
	want := m.model.undelivered()
	if len(want) == 0 {
		require.ErrorIs(t, err, ErrNotFound)
		return
	}
	require.Equal(t, want[:min(args.Count, len(want))], got)
	for _, e := range got {
		if m.model.delivered = e.ID; !args.NoAck {
			m.model.deliver(e.ID, args.Consumer, m.clock.now(), 1)
		}
	}
}

func (m *streamMachine) redeliver(t *rapid.T) {
	consumer, after := m.consumer(t), m.id(t)
	var want []XMessage
	for _, id := range m.model.pendingIDs() {
		if p := m.model.pending[id]; p.Consumer == consumer && id.Compare(after) > 0 {
			found := append(m.model.between(id, id), XMessage{ID: id})
			if want = append(want, found[0]); len(found) > 1 {
				m.model.deliver(id, consumer, m.clock.now(), p.RetryCount+1)
			}
		}
	}
	args := XReadGroupArgs{Group: "g", Consumer: consumer, Streams: []XReadGroupFrom{{Key: "s", History: true, After: after}}}
	require.Equal(t, []XStream{{"s", want}}, must(m.ks.XReadGroupArgs(t.Context(), args)))
}

func (m *streamMachine) ack(t *rapid.T) {
	id, before := m.id(t), len(m.model.pending)
	delete(m.model.pending, id)
	require.Equal(t, before-len(m.model.pending), must(m.ks.XAck("s", "g", id, id)))
}

func (m *streamMachine) claim(t *rapid.T) {
	consumer, start, now := m.consumer(t), m.id(t), m.clock.now()
	var want XAutoClaimResult
	for _, id := range m.model.pendingIDs() {
		switch p, found := m.model.pending[id], m.model.between(id, id); {
		case id.Compare(start) < 0:
		case found == nil:
			delete(m.model.pending, id)
			want.Deleted = append(want.Deleted, id)
		case now.Sub(p.DeliveryTime) >= 5*time.Second:
			m.model.deliver(id, consumer, now, p.RetryCount+1)
			want.Messages = append(want.Messages, found[0])
		}
	}
	require.Equal(t, want, must(m.ks.XAutoClaim("s", "g", consumer, 5*time.Second, start)))
}

func (m *streamMachine) leave(t *rapid.T) {
	consumer, before := m.consumer(t), len(m.model.pending)
	maps.DeleteFunc(m.model.pending, func(_ StreamID, p XPendingEntry) bool { return p.Consumer == consumer })
	require.Equal(t, before-len(m.model.pending), must(m.ks.XGroupDelConsumer("s", "g", consumer)))
}

func (m *streamMachine) check(t *rapid.T) {
	require.NoError(t, m.log.drainInto(m.replica))
	require.NoError(t, checkKeyspace(m.ks))
	require.NoError(t, checkKeyspace(m.replica))

	s := must(m.ks.Value("s")).(*Stream)
	require.NoError(t, s.Check())
	data := streamData(s)
	require.Equal(t, m.model.between(StreamID{}, MaxStreamID()), data.Entries)
	require.Equal(t, data, streamData(must(m.replica.Value("s")).(*Stream)), "the replica differs")

	loaded := must(streamFromRDB(s.toRDB(), nil))
	require.NoError(t, loaded.Check())
	require.Equal(t, s.toRDB(), loaded.toRDB())

	group := data.Groups[0]
	require.Len(t, group.Pending, len(m.model.pending))
	for _, p := range group.Pending {
		require.Equal(t, m.model.pending[p.ID], p)
	}
	if !m.rewound {
		require.True(t, group.Info.LagKnown || !data.Info.MaxDeletedEntryID.isZero(), "only a deletion makes the lag unknown")
		if group.Info.LagKnown {
			require.EqualValues(t, len(m.model.undelivered()), group.Info.Lag)
		}
	}
}
