package chem

import (
	"cmp"
	"slices"
	"sort"
	"strconv"
)

// AppendProForma appends a peptide with modifications in its slots, and the chemistry's labels.
func (r *Residues) AppendProForma(dst, seq []byte, placed []Placed) []byte {
	for _, label := range r.Labels {
		if label == "2H" {
			label = "D"
		}
		dst = append(append(append(dst, '<'), label...), '>')
	}
	return r.appendSlots(dst, seq, placed, 0, int32(len(seq))+1)
}

// appendSlots appends the slots from first to last, which must hold all of placed.
func (r *Residues) appendSlots(dst, seq []byte, placed []Placed, first, last int32) []byte {
	n := int32(len(seq))
	written := max(first, 1) - 1
	for i, p := range placed {
		if upTo := min(p.Slot, n); upTo > written {
			dst = r.appendResidues(dst, seq[written:upTo])
			written = upTo
		}
		if p.Slot > n && (i == 0 || placed[i-1].Slot <= n) {
			dst = append(dst, '-')
		}
		dst = append(append(append(dst, '['), p.Tag...), ']')
		if p.Slot == 0 && (i+1 == len(placed) || placed[i+1].Slot > 0) {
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
	text := r.appendChain(r.AppendProForma(nil, nil, nil), f)
	for _, chain := range f.Linked {
		text = r.appendChain(append(text, chainSeparator...), chain)
	}
	switch {
	case f.Adducts != nil:
		text = append(text, "/"+f.Adducts.Text...)
	case f.Charge != 0:
		text = strconv.AppendInt(append(text, '/'), int64(f.Charge), 10)
	}
	return string(text)
}

// parenthesis is a stretch in round brackets, with what stands before and after its residues.
type parenthesis struct {
	Stretch
	opener, closer string
}

// parentheses returns the ranges and the unordered stretches of a form, from left to right.
func parentheses(f *Form) (all []parenthesis) {
	for _, l := range f.Loose {
		if l.Labile || l.From == 0 {
			continue
		}
		if len(all) == 0 || l.From > all[len(all)-1].To {
			all = append(all, parenthesis{Stretch{l.From, l.To}, "(", ")"})
		}
		all[len(all)-1].closer += "[" + l.Tag + "]"
	}
	for _, stretch := range f.Unordered {
		all = append(all, parenthesis{stretch, "(?", ")"})
	}
	slices.SortFunc(all, func(a, b parenthesis) int { return cmp.Compare(a.From, b.From) })
	return all
}

// appendChain appends one chain, without labels and charge.
func (r *Residues) appendChain(text []byte, f *Form) []byte {
	var unplaced, labile []byte
	for _, l := range f.Loose {
		if l.Labile {
			labile = append(labile, "{"+l.Tag+"}"...)
		} else if l.From == 0 {
			unplaced = append(unplaced, "["+l.Tag+"]"...)
		}
	}
	if unplaced != nil {
		unplaced = append(unplaced, '?')
	}
	text = append(append(text, unplaced...), labile...)
	// next is the first slot that has not been written, and placed has the modifications from there on.
	next, placed := int32(0), f.Placed
	writeThrough := func(last int32) {
		n := sort.Search(len(placed), func(i int) bool { return placed[i].Slot > last })
		text = r.appendSlots(text, f.Seq, placed[:n], next, last)
		next, placed = last+1, placed[n:]
	}
	for _, p := range parentheses(f) {
		writeThrough(p.From - 1)
		text = append(text, p.opener...)
		writeThrough(p.To)
		text = append(text, p.closer...)
	}
	writeThrough(int32(len(f.Seq)) + 1)
	return text
}
