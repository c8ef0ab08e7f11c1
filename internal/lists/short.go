package lists

// ShortBytes is more than most peptides and most names of proteins have.
const ShortBytes = 32

// AppendShort is append for a hot loop whose texts are mostly short. It copies a fixed size, which compiles to a few moves,
// where append calls a function that branches on the length. So it may read the spare capacity of text, and overwrite that of dst.
func AppendShort(dst, text []byte) []byte {
	n := len(dst)
	if len(text) > ShortBytes || cap(text) < ShortBytes || cap(dst)-n < ShortBytes {
		return append(dst, text...)
	}
	to, from := (*[ShortBytes]byte)(dst[n:cap(dst)]), (*[ShortBytes]byte)(text[:ShortBytes])
	*(*[16]byte)(to[:]) = [16]byte(from[:])
	*(*[16]byte)(to[16:]) = [16]byte(from[16:])
	return dst[:n+len(text)]
}
