package object

// These two are placeholders for the RDB work to replace.

// appendPayload appends v in RDB's form: a type byte and the value.
func appendPayload(dst []byte, v Value) []byte { return dst }

// parsePayload reads what appendPayload wrote, and keeps none of b.
func parsePayload(b []byte, o *owner) (Value, error) { return nil, errBadEffect }
