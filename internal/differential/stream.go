package differential

var streamGenerators = []generator{}

// streamState compares the replies to XINFO STREAM FULL, which is how the test
// looks at a stream after each write.
func streamState(x exchange) error { return timed(clockSlack)(x) }
