package hll

import "iter"

// Four six-bit registers fill three bytes. Shown with the high bit on the left:
//
//	11000000  22221111  33333322
const (
	registerBits = 6
	registerMask = 1<<registerBits - 1
	denseSize    = HeaderSize + Registers*registerBits/8
)

// DenseRange returns the bytes of a dense sketch, from start up to end, that
// hold a register: all that raising it changes, apart from the header.
func DenseRange(register int) (start, end int) {
	bit := register * registerBits
	return HeaderSize + bit/8, HeaderSize + (bit+registerBits+7)/8
}

// denseGroup returns the three bytes that hold a register, as a slice and as a
// number, and the register's place in that number.
func (r Raw) denseGroup(register int) (bytes []byte, group uint32, shift uint) {
	bytes = r[HeaderSize+register/4*3:][:3]
	group = uint32(bytes[0]) | uint32(bytes[1])<<8 | uint32(bytes[2])<<16
	return bytes, group, uint(register) % 4 * registerBits
}

func (r Raw) denseRaise(register int, rank uint8) (raised bool) {
	bytes, group, shift := r.denseGroup(register)
	if uint8(group>>shift&registerMask) >= rank {
		return false
	}
	group = group&^(registerMask<<shift) | uint32(rank)<<shift
	bytes[0], bytes[1], bytes[2] = byte(group), byte(group>>8), byte(group>>16)
	return true
}

// denseRegisters yields each register's index and value.
func (r Raw) denseRegisters() iter.Seq2[int, uint8] {
	return func(yield func(int, uint8) bool) {
		for i := 0; i < Registers; i += 4 {
			_, group, _ := r.denseGroup(i)
			for j := range 4 {
				if !yield(i+j, uint8(group&registerMask)) {
					return
				}
				group >>= registerBits
			}
		}
	}
}

// promote returns the dense form of a sparse sketch, in new memory.
func (r Raw) promote() (Raw, error) {
	dense := make(Raw, denseSize)
	copy(dense, r[:HeaderSize])
	dense[encodingAt] = denseEncoding
	err := r.walk(func(at position, run run) {
		for i := 0; run.rank > 0 && i < run.length; i++ {
			dense.denseRaise(at.register+i, run.rank)
		}
	})
	if err != nil {
		return r, err
	}
	return dense, nil
}
