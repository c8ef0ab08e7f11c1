package plugin

import (
	"bytes"
	"context"
	"encoding/binary"

	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// NewCutter returns the cutter of a built-in enzyme or of a plugin, which takes a process from host only when it is used.
func NewCutter(host *Host, e enzyme.Enzyme) (recipe.Cutter, error) {
	if e.Plugin != nil {
		return &pluginCutter{host: host, ref: RefOf(e.Plugin), cuts: map[*byte][]int32{}}, nil
	}
	matcher, err := e.Compile()
	return builtIn{matcher}, err
}

// Cutters is NewCutter as a recipe is compiled with it. host may be nil if nothing will be cut.
func Cutters(host *Host) recipe.Cutters {
	return func(e enzyme.Enzyme) (recipe.Cutter, error) { return NewCutter(host, e) }
}

// RefsOf lists the plugins among the enzymes of a recipe.
func RefsOf(r recipe.Recipe) (refs []Ref) {
	for _, e := range r.Enzymes() {
		if e.Plugin != nil {
			refs = append(refs, RefOf(e.Plugin))
		}
	}
	return refs
}

// RefOf names an enzyme's plugin as the host does.
func RefOf(p *enzyme.Plugin) Ref {
	return Ref{Name: p.Name, Version: p.Version, Options: p.Options}
}

// HideCustomResidues turns lower-case letters into X, since plugins are promised capitals.
func HideCustomResidues(texts ...[]byte) {
	const lowerCaseBits = 0x2020202020202020
	for _, text := range texts {
		// Skip eight letters at a time while none is in lower case, which is the usual case.
		for len(text) >= 8 && binary.LittleEndian.Uint64(text)&lowerCaseBits == 0 {
			text = text[8:]
		}
		for i, c := range text {
			if c >= 'a' {
				text[i] = 'X'
			}
		}
	}
}

type builtIn struct{ *enzyme.Matcher }

func (builtIn) Prepare(context.Context, [][]byte) error { return nil }

// pluginCutter asks about all proteins at once: a call for each would cost more than the whole digest.
type pluginCutter struct {
	host   *Host
	ref    Ref
	batch  pluginv1.CutRequest
	answer pluginv1.CutResponse
	// cuts holds the positions of each prepared chain, by the address of its first residue.
	cuts map[*byte][]int32
}

func (c *pluginCutter) Prepare(ctx context.Context, proteins [][]byte) error {
	var chains []*byte
	c.batch.Residues = c.batch.GetResidues()[:0]
	c.batch.Lengths = c.batch.GetLengths()[:0]
	for _, protein := range proteins {
		for chain := range bytes.SplitSeq(protein, []byte{peptide.Stop}) {
			if len(chain) > 0 {
				chains = append(chains, &chain[0])
				c.batch.Residues = append(c.batch.Residues, chain...)
				c.batch.Lengths = append(c.batch.Lengths, uint32(len(chain)))
			}
		}
	}
	HideCustomResidues(c.batch.GetResidues())
	cuts, err := c.host.Cut(ctx, c.ref, &c.batch, &c.answer)
	if err != nil {
		return err
	}
	clear(c.cuts)
	for i, chain := range chains {
		c.cuts[chain] = cuts[i].Positions
	}
	return nil
}

func (c *pluginCutter) AppendSites(dst []int32, chain []byte) []int32 {
	if len(chain) == 0 {
		return dst
	}
	cuts, prepared := c.cuts[&chain[0]]
	if !prepared {
		panic("a chain was cut that was not prepared")
	}
	return append(dst, cuts...)
}

// Density is a guess, since a plugin does not state one. It is that of trypsin.
func (*pluginCutter) Density() float64 { return 0.1 }
