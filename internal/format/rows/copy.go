package rows

// A copy of a fixed size compiles to a few moves, where the built-in copy is a call with branches on the length.
// Whatever such a copy writes too much is overwritten by the next value.
const (
	shortText    = 32
	shortPeptide = 64
)

// copy32 moves 16 bytes at a time. For more, the compiler would call memmove in case the two overlap.
func copy32(dst, src *[32]byte) {
	*(*[16]byte)(dst[:]) = [16]byte(src[:])
	*(*[16]byte)(dst[16:]) = [16]byte(src[16:])
}

func copy64(dst, src *[64]byte) {
	*(*[16]byte)(dst[:]) = [16]byte(src[:])
	*(*[16]byte)(dst[16:]) = [16]byte(src[16:])
	*(*[16]byte)(dst[32:]) = [16]byte(src[32:])
	*(*[16]byte)(dst[48:]) = [16]byte(src[48:])
}
