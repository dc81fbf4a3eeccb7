package rdb

const rawIDSize = 16

// Stream reads a stream, which the caller may keep.
func (r *Reader) Stream() (*Stream, error) { return r.stream(true), r.err() }

// stream reads a stream, and keeps its nodes only if asked to.
func (r *Reader) stream(keepNodes bool) *Stream {
	r.unread = false
	if s := r.ahead; s != nil {
		r.ahead = nil
		return s
	}
	in := &r.in
	s := &Stream{Legacy: r.entry.Form == FormStream1}
	in.repeat(func() {
		if node := r.streamNode(); keepNodes {
			s.Nodes = append(s.Nodes, node)
		}
	})
	s.Length, s.LastID = in.length(), in.id()
	s.EntriesAdded = s.Length
	if !s.Legacy {
		s.FirstID, s.MaxDeletedID, s.EntriesAdded = in.id(), in.id(), in.length()
	}
	in.repeat(func() { s.Groups = append(s.Groups, r.streamGroup()) })
	if r.entry.Form >= FormStream4 {
		r.streamProducers()
	}
	return s
}

// streamProducers reads what XADD's IDMP option remembers. Every stream has the
// settings and the counters, which mean nothing without a producer.
func (r *Reader) streamProducers() {
	in := &r.in
	_, _ = in.length(), in.length() // how long IDs are remembered, and how many
	in.repeat(func() {
		r.cannotHold(FeatureProducers)
		r.element()
		in.repeat(func() { _, _ = r.element(), in.id() })
	})
	_, _ = in.length(), in.length() // IDs added, and duplicates refused
}

func (r *Reader) streamNode() StreamNode {
	if r.scratch = r.in.string(r.scratch, MaxString); len(r.scratch) != rawIDSize {
		r.in.fail(Corrupt("a stream node's ID has %d bytes", len(r.scratch)))
		return StreamNode{}
	}
	return StreamNode{ID: parseRawID(r.scratch), Listpack: r.in.string(nil, maxPacked)}
}

func (r *Reader) streamGroup() StreamGroup {
	in := &r.in
	g := StreamGroup{Name: r.element(), LastID: in.id(), EntriesRead: UnknownEntriesRead}
	if r.entry.Form != FormStream1 {
		g.EntriesRead = int64(in.length())
	}
	in.repeat(func() {
		g.Pending = append(g.Pending, StreamPending{in.rawID(), in.milliseconds(), in.length()})
	})
	in.repeat(func() {
		c := StreamConsumer{Name: r.element(), SeenTime: in.milliseconds()}
		if c.ActiveTime = c.SeenTime; r.entry.Form >= FormStream3 {
			c.ActiveTime = in.milliseconds()
		}
		in.repeat(func() { c.Pending = append(c.Pending, in.rawID()) })
		g.Consumers = append(g.Consumers, c)
	})
	if r.entry.Form >= FormStream5 {
		in.repeat(func() {
			r.cannotHold(FeatureReleased)
			in.rawID()
		})
	}
	return g
}

// An ID is two lengths, except where it is the key of a radix tree. There it is
// raw: big-endian, so that the bytes sort as the IDs do.
func (in *input) id() StreamID    { return StreamID{in.length(), in.length()} }
func (in *input) rawID() StreamID { return parseRawID(in.fixed(rawIDSize)) }

func parseRawID(b []byte) StreamID { return StreamID{be.Uint64(b), be.Uint64(b[8:])} }

// Stream writes a value of FormStream2 or FormStream3.
func (w *Writer) Stream(s *Stream) {
	w.Count(len(s.Nodes))
	for _, node := range s.Nodes {
		w.Count(rawIDSize)
		w.rawID(node.ID)
		w.Bytes(node.Listpack)
	}
	w.length(s.Length)
	w.id(s.LastID)
	w.id(s.FirstID)
	w.id(s.MaxDeletedID)
	w.length(s.EntriesAdded)
	w.Count(len(s.Groups))
	for i := range s.Groups {
		w.streamGroup(&s.Groups[i])
	}
}

func (w *Writer) streamGroup(g *StreamGroup) {
	w.String(g.Name)
	w.id(g.LastID)
	w.length(uint64(g.EntriesRead))
	w.Count(len(g.Pending))
	for _, p := range g.Pending {
		w.rawID(p.ID)
		w.milliseconds(p.DeliveryTime)
		w.length(p.DeliveryCount)
	}
	w.Count(len(g.Consumers))
	for _, c := range g.Consumers {
		w.String(c.Name)
		w.milliseconds(c.SeenTime)
		if w.form == FormStream3 {
			w.milliseconds(c.ActiveTime)
		}
		w.Count(len(c.Pending))
		for _, id := range c.Pending {
			w.rawID(id)
		}
	}
}

func (w *Writer) id(id StreamID) {
	w.length(id.Ms)
	w.length(id.Seq)
}

func (w *Writer) rawID(id StreamID) {
	w.buf = be.AppendUint64(be.AppendUint64(w.buf, id.Ms), id.Seq)
	w.spill()
}
