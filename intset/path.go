package intset

// A Step is one comparison of a binary search.
type Step struct {
	_         struct{}
	Low, High int // the value, if present, has an index from Low to High-1
	Middle    int // the index of the member that it is compared with
}

// Path returns the comparisons by which [Set.Find] looks for v, in O(log n). If
// v is a member, the last of them is with v itself.
func (s *Set) Path(v int64) []Step {
	// Where the search ends says which way it went at each step.
	end, found := s.Find(v)
	var path []Step
	for low, high := 0, s.Len(); low < high; {
		middle := low + (high-low)/2
		path = append(path, Step{Low: low, High: high, Middle: middle})
		switch {
		case middle < end:
			low = middle + 1
		case middle == end && found:
			return path
		default:
			high = middle
		}
	}
	return path
}
