package object

// A Hash is a placeholder for its owner to replace. The header must come first.
type Hash struct{ header }

func newHash(o *owner) *Hash { return &Hash{header: header{owner: o}} }

func (*Hash) Type() Type                       { return TypeHash }
func (*Hash) Encoding() Encoding               { return EncodingZiplist }
func (*Hash) Len() int                         { return 0 }
func (*Hash) MemoryUsage() int                 { return 0 }
func (*Hash) Check() error                     { return nil }
func (*Hash) clone(o *owner) Value             { return newHash(o) }
func (*Hash) replay(byte, *effectReader) error { return errBadEffect }
