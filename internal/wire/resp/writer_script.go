package resp

// The kinds of value that only a script replies with.
const (
	Boolean   Kind = '#' // its Int is 1 or 0
	BigNumber Kind = '('
)

// Boolean writes true or false, which in RESP2 are 1 and 0.
func (w *Writer) Boolean(b bool) {
	text, n := "f", int64(0)
	if b {
		text, n = "t", 1
	}
	if w.RESP3 {
		w.line(Boolean, text)
	} else {
		w.Int(n)
	}
}

// BigNumber writes the digits of an integer of any size, which in RESP2 are a bulk string.
func (w *Writer) BigNumber(digits string) {
	switch {
	case !w.RESP3:
		w.Bulk(digits)
	case w.fits(len(digits)):
		w.line(BigNumber, digits)
	}
}

// Full reports whether the reply has passed the limit. Only strings are checked
// as they are written, so one who may write numbers without end must ask.
func (w *Writer) Full() bool { return !w.fits(0) }
