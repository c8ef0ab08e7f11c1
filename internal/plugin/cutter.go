package plugin

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// NewCutter returns the cutter of a built-in enzyme or of a plugin, which takes a process from host only when it is used.
func NewCutter(host *Host, e enzyme.Enzyme) (recipe.Cutter, error) {
	if e.Plugin != nil {
		return &pluginCutter{host: host, ref: RefOf(e.Plugin), sites: map[*byte]*Sites{}}, nil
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
	return Ref{Name: p.Name, Version: p.Version, SHA256: p.SHA256, Options: p.Options}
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

func (builtIn) Prepare(context.Context, []recipe.Substrate) error { return nil }

// pluginCutter asks about all proteins at once: a call for each would cost more than the whole digest.
type pluginCutter struct {
	host   *Host
	ref    Ref
	batch  pluginv1.CutRequest
	answer pluginv1.CutResponse
	// sites holds those of each prepared chain, by the address of its first residue.
	sites map[*byte]*Sites
}

func (c *pluginCutter) Prepare(ctx context.Context, proteins []recipe.Substrate) error {
	residues := 0
	for _, protein := range proteins {
		residues += len(protein.Seq)
	}
	chains := make([]*byte, 0, len(proteins))
	c.batch.Residues = slices.Grow(c.batch.GetResidues()[:0], residues)
	c.batch.Lengths = c.batch.GetLengths()[:0]
	c.batch.Proteins = c.batch.GetProteins()[:0]
	wantsProteins := c.host.Describe(c.ref).GetWants().GetProtein()
	for _, protein := range proteins {
		offset := 0
		for chain := range bytes.SplitSeq(protein.Seq, []byte{peptide.Stop}) {
			if len(chain) > 0 {
				chains = append(chains, &chain[0])
				c.batch.Residues = append(c.batch.Residues, chain...)
				c.batch.Lengths = append(c.batch.Lengths, uint32(len(chain)))
			}
			if len(chain) > 0 && wantsProteins {
				c.batch.Proteins = append(c.batch.Proteins, describeChain(protein, offset, len(chain)))
			}
			offset += len(chain) + 1
		}
	}
	HideCustomResidues(c.batch.GetResidues())
	sites, err := c.host.Cut(ctx, c.ref, &c.batch, &c.answer)
	if err != nil {
		return err
	}
	clear(c.sites)
	for i, chain := range chains {
		c.sites[chain] = &sites[i]
	}
	return nil
}

// describeChain tells a plugin of the protein of a chain, which has so many residues and begins at an offset.
func describeChain(protein recipe.Substrate, offset, length int) *pluginv1.Protein {
	text := func(b []byte) string { return strings.ToValidUTF8(string(b), "?") }
	described := &pluginv1.Protein{
		Name: text(fasta.Name(protein.Header)), Accession: text(fasta.Accession(protein.Header)),
		Description: text(fasta.Description(protein.Header)), Offset: uint32(offset),
	}
	isLastChain := offset+length == len(bytes.TrimRight(protein.Seq, string(peptide.Stop)))
	for _, known := range protein.Known {
		position := int(known.Slot) - offset
		switch {
		case known.Slot == chem.LastSlot && isLastChain:
			position = length + 1
		case known.Slot == 0 && offset == 0:
		case position < 1 || position > length:
			continue
		}
		described.Modifications = append(described.Modifications, &pluginv1.Modification{
			Position: uint32(position), Name: cmp.Or(known.Mod.Title, known.Mod.Name),
			Mass: float64(known.Mod.Mono) / float64(peptide.Dalton), Variable: known.Variable,
		})
	}
	byPosition := func(a, b *pluginv1.Modification) int { return cmp.Compare(a.GetPosition(), b.GetPosition()) }
	slices.SortStableFunc(described.GetModifications(), byPosition)
	return described
}

func (c *pluginCutter) sitesOf(chain []byte) *Sites {
	if len(chain) == 0 {
		return &Sites{}
	}
	sites, prepared := c.sites[&chain[0]]
	if !prepared {
		panic("a chain was cut that was not prepared")
	}
	return sites
}

func (c *pluginCutter) AppendSites(dst []int32, chain []byte) []int32 {
	return append(dst, c.sitesOf(chain).Positions...)
}

func (c *pluginCutter) AppendDescribedSites(dst []peptide.Site, chain []byte) []peptide.Site {
	sites := c.sitesOf(chain)
	for i := range sites.Positions {
		dst = append(dst, sites.At(i))
	}
	return dst
}

// Density is a guess, since a plugin does not state one. It is that of trypsin.
func (*pluginCutter) Density() float64 { return 0.1 }
