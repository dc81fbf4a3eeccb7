package object

// A ZSet is a placeholder for its owner to replace. The header must come first.
type ZSet struct{ header }

func newZSet(o *owner) *ZSet { return &ZSet{header: header{owner: o}} }

func (*ZSet) Type() Type                       { return TypeZSet }
func (*ZSet) Encoding() Encoding               { return EncodingZiplist }
func (*ZSet) Len() int                         { return 0 }
func (*ZSet) MemoryUsage() int                 { return 0 }
func (*ZSet) Check() error                     { return nil }
func (*ZSet) clone(o *owner) Value             { return newZSet(o) }
func (*ZSet) replay(byte, *effectReader) error { return errBadEffect }
