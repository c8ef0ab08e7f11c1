package protname

// Directory finds proteins by their names, however a report spells them. Since it knows all the proteins, a name
// means only those that it matches best. They are numbered from 0. The zero value is ready, and is for one goroutine.
type Directory struct {
	proteins []Name
	byID     map[string][]int
	// byKey is made when a name is first not found in byID, since most reports have the first words of the headers.
	byKey map[key][]int
}

// Add takes the next protein.
func (d *Directory) Add(protein Name) {
	if d.byID == nil {
		d.byID = map[string][]int{}
	}
	d.byID[protein.ID] = append(d.byID[protein.ID], len(d.proteins))
	d.proteins = append(d.proteins, protein)
	d.byKey = nil
}

// Len counts the proteins.
func (d *Directory) Len() int { return len(d.proteins) }

// At returns a protein by its number.
func (d *Directory) At(protein int) *Name { return &d.proteins[protein] }

// HasID reports whether a name is the first word of some protein's header.
func (d *Directory) HasID(name string) bool { return d.byID[name] != nil }

// Find returns the proteins that a name means, ascending. The caller must not change them.
func (d *Directory) Find(name string) []int {
	if exact := d.byID[name]; exact != nil {
		return exact
	}
	if d.byKey == nil {
		d.indexKeys()
	}
	sought := ParseID(name)
	for _, k := range sought.partKeys(sought.soughtKeys()) {
		if proteins := d.byKey[k]; proteins != nil {
			return proteins
		}
	}
	return nil
}

func (d *Directory) indexKeys() {
	d.byKey = map[key][]int{}
	var keys []key
	for i, protein := range d.proteins {
		keys = protein.partKeys(protein.proteinKeys(keys[:0]))
		for _, k := range keys {
			known := d.byKey[k]
			if k.level != ByID && (known == nil || known[len(known)-1] != i) {
				d.byKey[k] = append(known, i)
			}
		}
	}
}
