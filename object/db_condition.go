package object

// A Condition makes a write depend on what is there already.
type Condition uint8

// The conditions.
const (
	Always    Condition = iota
	IfAbsent            // Redis's NX
	IfPresent           // Redis's XX

	// These compare a key's string with a MatchValue, and are only for
	// [SetArgs] and [DelExArgs].
	IfEqual    // Redis's IFEQ
	IfNotEqual // Redis's IFNE, which an absent key meets too
)

func (c Condition) allows(present bool) bool { return c == Always || present == (c == IfPresent) }

func (c Condition) compares() bool { return c == IfEqual || c == IfNotEqual }

// validate is for a write that has no MatchValue.
func (c Condition) validate() error {
	switch {
	case c.compares():
		return invalid("IfEqual and IfNotEqual are only for SetArgs and DelExArgs")
	case c > IfPresent:
		return invalid("unknown Condition %d", c)
	}
	return nil
}

// validateMatch refuses a MatchValue that would be ignored, since the write
// would then happen where its caller meant it not to.
func (c Condition) validateMatch(matchValue string) error {
	switch {
	case c.compares():
		return nil
	case matchValue != "":
		return invalid("a MatchValue needs IfEqual or IfNotEqual")
	}
	return c.validate()
}

// A Comparison makes a write depend on how a new score or deadline compares
// with the old one.
type Comparison uint8

// The comparisons.
const (
	AnyValue  Comparison = iota
	IfGreater            // Redis's GT
	IfLess               // Redis's LT
)

// allows is given cmp.Compare(new, old).
func (c Comparison) allows(order int) bool {
	return c == AnyValue || c == IfGreater && order > 0 || c == IfLess && order < 0
}

// validate also refuses to compare with what must be absent.
func (c Comparison) validate(with Condition) error {
	switch {
	case c > IfLess:
		return invalid("unknown Comparison %d", c)
	case c != AnyValue && with == IfAbsent:
		return invalid("IfAbsent excludes IfGreater and IfLess")
	}
	return with.validate()
}
