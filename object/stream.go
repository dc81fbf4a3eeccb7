package object

// A Stream is a placeholder for its owner to replace. The header must come first.
type Stream struct{ header }

func newStream(o *owner) *Stream { return &Stream{header: header{owner: o}} }

func (*Stream) Type() Type                       { return TypeStream }
func (*Stream) Encoding() Encoding               { return EncodingStream }
func (*Stream) Len() int                         { return 0 }
func (*Stream) MemoryUsage() int                 { return 0 }
func (*Stream) Check() error                     { return nil }
func (*Stream) clone(o *owner) Value             { return newStream(o) }
func (*Stream) replay(byte, *effectReader) error { return errBadEffect }
