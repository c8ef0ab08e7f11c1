package chem

import "strconv"

// AppendProForma appends a peptide with modifications in its slots, and the chemistry's labels.
func (r *Residues) AppendProForma(dst, seq []byte, placed []Placed) []byte {
	for _, label := range r.Labels {
		dst = append(append(append(dst, '<'), label...), '>')
	}
	return r.appendSlots(dst, seq, placed, 0, int32(len(seq))+1)
}

// appendSlots appends the slots from first to last, which must hold all of placed.
func (r *Residues) appendSlots(dst, seq []byte, placed []Placed, first, last int32) []byte {
	n, written := int32(len(seq)), max(first, 1)-1
	for i, p := range placed {
		if upTo := min(p.Slot, n); upTo > written {
			dst, written = r.appendResidues(dst, seq[written:upTo]), upTo
		}
		if p.Slot > n && (i == 0 || placed[i-1].Slot <= n) {
			dst = append(dst, '-')
		}
		if dst = append(append(append(dst, '['), p.Tag...), ']'); p.Slot == 0 && (i+1 == len(placed) || placed[i+1].Slot > 0) {
			dst = append(dst, '-')
		}
	}
	return r.appendResidues(dst, seq[written:max(written, min(last, n))])
}

// appendResidues writes a custom residue as a gap of its mass, which any reader understands.
func (r *Residues) appendResidues(dst, seq []byte) []byte {
	if len(r.Custom) == 0 {
		return append(dst, seq...)
	}
	for _, c := range seq {
		if r.custom[c] {
			dst = append(dst, "X["+signed(r.Weights[c].Mono)+"]"...)
		} else {
			dst = append(dst, c)
		}
	}
	return dst
}

// ProForma writes a whole form.
func (r *Residues) ProForma(f *Form) string {
	text := r.AppendProForma(nil, nil, nil)
	var labile []byte
	var ranges []Loose
	before := len(text)
	for _, l := range f.Loose {
		switch {
		case l.Labile:
			labile = append(labile, "{"+l.Tag+"}"...)
		case l.From > 0:
			ranges = append(ranges, l)
		default:
			text = append(text, "["+l.Tag+"]"...)
		}
	}
	if len(text) > before {
		text = append(text, '?')
	}
	text = append(text, labile...)
	next, placed := int32(0), f.Placed
	upTo := func(last int32) {
		n := 0
		for n < len(placed) && placed[n].Slot <= last {
			n++
		}
		text, next, placed = r.appendSlots(text, f.Seq, placed[:n], next, last), last+1, placed[n:]
	}
	for _, l := range ranges {
		if l.From >= next {
			upTo(l.From - 1)
			text = append(text, '(')
			upTo(l.To)
			text = append(text, ')')
		}
		text = append(text, "["+l.Tag+"]"...)
	}
	if upTo(int32(len(f.Seq)) + 1); f.Charge != 0 {
		text = strconv.AppendInt(append(text, '/'), int64(f.Charge), 10)
	}
	return string(text)
}
