package object

// A List is a placeholder for its owner to replace. The header must come first.
type List struct{ header }

func newList(o *owner) *List { return &List{header: header{owner: o}} }

func (*List) Type() Type                       { return TypeList }
func (*List) Encoding() Encoding               { return EncodingQuicklist }
func (*List) Len() int                         { return 0 }
func (*List) MemoryUsage() int                 { return 0 }
func (*List) Check() error                     { return nil }
func (*List) clone(o *owner) Value             { return newList(o) }
func (*List) replay(byte, *effectReader) error { return errBadEffect }
