package statespace

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
)

const blockSize = 1 << 18

// Store numbers packed states in the order in which they are first seen.
type Store struct {
	seed maphash.Seed
	// slots holds 32 bits of a state's hash above its number plus one.
	slots []uint64
	// where holds a state's block above its offset. There its length comes first.
	where  []uint64
	blocks [][]byte
	packed int64
}

// NewStore returns an empty store.
func NewStore() *Store { return &Store{seed: maphash.MakeSeed(), slots: make([]uint64, 1<<8)} }

// Len returns the number of states.
func (s *Store) Len() int { return len(s.where) }

// Bytes returns the memory in use, and that which the next growth of a table would add.
func (s *Store) Bytes() int64 { return s.packed + 16*int64(len(s.slots)) + 16*int64(cap(s.where)) }

// Key returns a packed state, which must not be changed.
func (s *Store) Key(id int32) []byte {
	at := s.where[id]
	rest := s.blocks[at>>32][uint32(at):]
	if n := rest[0]; n < 0x80 {
		return rest[1 : 1+int(n)]
	}
	n, size := binary.Uvarint(rest)
	return rest[size : size+int(n)]
}

// Add returns the number of a packed state, which it copies if it is new.
func (s *Store) Add(key []byte) (id int32, fresh bool) {
	tag, mask := maphash.Bytes(s.seed, key)>>32, uint64(len(s.slots)-1)
	i := tag & mask
	for ; s.slots[i] != 0; i = (i + 1) & mask {
		if id := int32(uint32(s.slots[i]) - 1); s.slots[i]>>32 == tag && bytes.Equal(s.Key(id), key) {
			return id, false
		}
	}
	last, need := len(s.blocks)-1, len(key)+binary.MaxVarintLen32
	if last < 0 || cap(s.blocks[last])-len(s.blocks[last]) < need {
		size := max(blockSize, 4*need)
		s.blocks, last, s.packed = append(s.blocks, make([]byte, 0, size)), last+1, s.packed+int64(size)
	}
	s.where = append(s.where, uint64(last)<<32|uint64(len(s.blocks[last])))
	s.blocks[last] = append(binary.AppendUvarint(s.blocks[last], uint64(len(key))), key...)
	s.slots[i] = tag<<32 | uint64(len(s.where))
	if 4*len(s.where) > 3*len(s.slots) {
		s.grow()
	}
	return int32(len(s.where) - 1), true
}

func (s *Store) grow() {
	old := s.slots
	s.slots = make([]uint64, 2*len(old))
	mask := uint64(len(s.slots) - 1)
	for _, slot := range old {
		if slot != 0 {
			i := slot >> 32 & mask
			for s.slots[i] != 0 {
				i = (i + 1) & mask
			}
			s.slots[i] = slot
		}
	}
}
