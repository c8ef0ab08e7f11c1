package chem

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/lists"
)

// InSilicoSpectro has three notations: a vector of n+2 slots, those slots joined
// by colons, and counts without places ("PMF").

const variableMark = "(*)"

// Count is how often a modification occurs.
type Count struct {
	N    int
	Name string
}

func (c Count) text() string { return string(c.appendText(nil)) }

func (c Count) appendText(dst []byte) []byte {
	dst = append(strconv.AppendInt(dst, int64(c.N), 10), "x("...)
	return append(append(dst, c.Name...), ')')
}

// Modif is one of those notations, with names that have not been looked up.
type Modif struct {
	Slots  []string
	Counts []Count
}

// ParseModif reads a colon string, counts such as "1x(A), 2x(B)", or a JSON list
// of slots or of counts and names. The catalogue tells which colons are part of a name.
func (c *Catalog) ParseModif(text string) (m Modif, err error) {
	if strings.HasPrefix(text, "[") {
		return parseList(text)
	}
	count := regexp.MustCompile(`^\s*(\d{1,4})x\((.*)\)\s*$`)
	if count.MatchString(text) {
		for item := range strings.SplitSeq(text, ",") {
			parts := count.FindStringSubmatch(item)
			if parts == nil {
				return m, fmt.Errorf("%q is not a count such as 2x(Oxidation)", item)
			}
			n, _ := strconv.Atoi(parts[1])
			m.Counts = append(m.Counts, Count{n, parts[2]})
		}
		return m, nil
	}
	for i, part := range strings.Split(text, ":") {
		if last := len(m.Slots) - 1; i > 0 && part != "" && m.Slots[last] != "" {
			names := strings.Split(strings.TrimPrefix(m.Slots[last], variableMark), ",")
			rest, _, _ := strings.Cut(part, ",")
			if _, err := c.Find(names[len(names)-1] + ":" + rest); err == nil {
				m.Slots[last] += ":" + part
				continue
			}
		}
		m.Slots = append(m.Slots, part)
	}
	return m, nil
}

func parseList(text string) (m Modif, err error) {
	var items []json.RawMessage
	if json.Unmarshal([]byte(text), &items) != nil {
		return m, fmt.Errorf(`%q is not a list such as ["","Oxidation",""] or [2,"Oxidation"]`, text)
	}
	if json.Unmarshal([]byte(text), &m.Slots) == nil {
		return m, nil
	}
	m.Slots = nil
	for pair := range slices.Chunk(items, 2) {
		var count Count
		validCount := json.Unmarshal(pair[0], &count.N) == nil && count.N >= 0 && count.N <= 9999
		if !validCount || len(pair) == 2 && json.Unmarshal(pair[1], &count.Name) != nil {
			return m, fmt.Errorf("%q: expected counts from 0 to 9999 and names, in turn", text)
		}
		m.Counts = append(m.Counts, count)
	}
	return m, nil
}

// Text does what InSilicoSpectro's modifToString does. It returns the counts as they were given, or the slots,
// padded on the right for a peptide of the given length, unless that is negative.
func (m Modif) Text(length int) (string, error) {
	if m.Counts != nil {
		return strings.Join(lists.Map(m.Counts, Count.text), ", "), nil
	}
	if length < 0 {
		return strings.Join(m.Slots, ":"), nil
	}
	if len(m.Slots) > length+2 {
		return "", fmt.Errorf("there are %d slots, but %d residues have only %d", len(m.Slots), length, length+2)
	}
	return strings.Join(append(slices.Clone(m.Slots), make([]string, length+2-len(m.Slots))...), ":"), nil
}

// Known looks up the names in the slots, for a sequence of some length.
func (c *Catalog) Known(m Modif, length int) (known []Known, err error) {
	if _, err := m.Text(length); err != nil {
		return nil, err
	}
	for i, text := range m.Slots {
		names := []string{text}
		list, variable := strings.CutPrefix(text, variableMark)
		if variable {
			names = strings.Split(list, ",")
		}
		for j := 0; j < len(names) && text != ""; j++ {
			if slices.Index(names, names[j]) < j {
				return nil, fmt.Errorf("slot %d: %s stands twice", i, names[j])
			}
			mod, err := c.Find(names[j])
			if err != nil {
				return nil, fmt.Errorf("slot %d: %w", i, err)
			}
			known = append(known, Known{Slot: knownSlot(int32(i), length), Mod: mod, Variable: variable})
		}
	}
	return known, nil
}

// AppendColons appends a form of a peptide of some length in the colon notation.
// That has no way to write two modifications in one slot; they are joined by "+".
// It appends nothing if one has no slot, since leaving it out would show another form.
func AppendColons(dst []byte, length int, form []Placed) []byte {
	if slices.ContainsFunc(form, func(p Placed) bool { return p.Slot < 0 }) {
		return dst
	}
	slot := int32(0)
	for i, p := range form {
		if i > 0 && p.Slot == slot {
			dst = append(dst, '+')
		}
		dst = append(appendColons(dst, int(p.Slot-slot)), p.Name...)
		slot = p.Slot
	}
	return appendColons(dst, length+1-int(slot))
}

func appendColons(dst []byte, n int) []byte {
	const colons = "::::::::::::::::::::::::::::::::::::::::::::::::::::::::::::::::"
	for ; n > len(colons); n -= len(colons) {
		dst = append(dst, colons...)
	}
	return append(dst, colons[:n]...)
}

// AppendCounts appends a form's counts, sorted by name. It needs no memory, since a digest calls it for every row.
func AppendCounts(dst []byte, form []Placed) []byte {
	var last Count
	for left := len(form); left > 0; left -= last.N {
		if left < len(form) {
			dst = append(dst, ", "...)
		}
		last = countAfter(last, form)
		dst = last.appendText(dst)
	}
	return dst
}

// countAfter returns the count of the name that follows that of last, or of the first name if last is empty.
func countAfter(last Count, form []Placed) (next Count) {
	for _, p := range form {
		switch {
		case next.N > 0 && p.Name == next.Name:
			next.N++
		case last.N > 0 && p.Name <= last.Name:
		case next.N == 0 || p.Name < next.Name:
			next = Count{1, p.Name}
		}
	}
	return next
}
