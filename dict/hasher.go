package dict

import "hash/maphash"

var processSeed = maphash.MakeSeed()

// A Hasher hashes strings. The zero value uses [hash/maphash] with a seed that
// is drawn at random once a process, so that nobody can choose keys that collide.
type Hasher struct {
	seed   uint32
	murmur bool
}

// SeededHasher returns a Hasher that gives the same hashes in every run:
// MurmurHash2, as Redis 3.0 had it, with the two halves of seed XORed together.
// It is meant for lessons and tests, and does not resist chosen keys.
func SeededHasher(seed uint64) Hasher {
	return Hasher{seed: uint32(seed) ^ uint32(seed>>32), murmur: true}
}

// Sum returns the hash of key, in O(len(key)).
func (h Hasher) Sum(key string) uint32 {
	if h.murmur {
		return murmur2(key, h.seed)
	}
	return uint32(maphash.Comparable(processSeed, key))
}

// murmur2 is Austin Appleby's 32-bit MurmurHash2.
func murmur2(s string, seed uint32) uint32 {
	const m = 0x5bd1e995
	h := seed ^ uint32(len(s))
	for ; len(s) >= 4; s = s[4:] {
		k := (uint32(s[0]) | uint32(s[1])<<8 | uint32(s[2])<<16 | uint32(s[3])<<24) * m
		h = h*m ^ (k^k>>24)*m
	}
	if len(s) > 0 {
		for i := range len(s) {
			h ^= uint32(s[i]) << (8 * i)
		}
		h *= m
	}
	h = (h ^ h>>13) * m
	return h ^ h>>15
}
