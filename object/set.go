package object

// A Set is a placeholder for its owner to replace. The header must come first.
type Set struct{ header }

func newSet(o *owner) *Set { return &Set{header: header{owner: o}} }

func (*Set) Type() Type                       { return TypeSet }
func (*Set) Encoding() Encoding               { return EncodingIntset }
func (*Set) Len() int                         { return 0 }
func (*Set) MemoryUsage() int                 { return 0 }
func (*Set) Check() error                     { return nil }
func (*Set) clone(o *owner) Value             { return newSet(o) }
func (*Set) replay(byte, *effectReader) error { return errBadEffect }
