package object

// A Condition makes a write depend on whether what it sets is there already.
type Condition uint8

// The conditions.
const (
	Always    Condition = iota
	IfAbsent            // Redis's NX
	IfPresent           // Redis's XX
)

func (c Condition) allows(present bool) bool { return c == Always || present == (c == IfPresent) }

func (c Condition) validate() error {
	if c > IfPresent {
		return invalid("unknown Condition %d", c)
	}
	return nil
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
