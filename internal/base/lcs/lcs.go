// Package lcs finds a longest common subsequence of two strings. Where there
// are several, it finds the one that Redis does.
package lcs

// A Run is a stretch of the subsequence that is unbroken in both strings.
type Run struct {
	A, B int // where it begins in each
	Len  int
}

// Runs returns the subsequence as runs, last first. It takes O(len(a) × len(b))
// time, and one bit for each pair of bytes.
func Runs(a, b string) []Run {
	dropA := choices(a, b)
	var runs []Run
	for i, j := len(a)-1, len(b)-1; i >= 0 && j >= 0; {
		switch bit := i*len(b) + j; {
		case a[i] == b[j]:
			if n := len(runs) - 1; n >= 0 && runs[n].A == i+1 && runs[n].B == j+1 {
				runs[n] = Run{i, j, runs[n].Len + 1}
			} else {
				runs = append(runs, Run{i, j, 1})
			}
			i, j = i-1, j-1
		case dropA[bit/8]>>(bit%8)&1 == 1:
			i--
		default:
			j--
		}
	}
	return runs
}

// choices fills the textbook table of lengths a row at a time. Of each cell it
// keeps only whether dropping a's last byte leaves more than dropping b's.
func choices(a, b string) (dropA []byte) {
	dropA = make([]byte, (len(a)*len(b)+7)/8)
	row := make([]int32, len(b))
	for i := range len(a) {
		var left, diagonal int32
		for j, above := range row {
			if a[i] == b[j] {
				left = diagonal + 1
			} else if above > left {
				left = above
				bit := i*len(b) + j
				dropA[bit/8] |= 1 << (bit % 8)
			}
			row[j], diagonal = left, above
		}
	}
	return dropA
}
