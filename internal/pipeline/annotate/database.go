package annotate

import (
	"context"

	"github.com/pepfleet/pepfleet/internal/peptide/locate"
	"github.com/pepfleet/pepfleet/internal/proteome"
)

func readDatabase(ctx context.Context, s Settings, warn func(string)) (*locate.Proteome, *directory, error) {
	d, err := proteome.ReadDatabase(ctx, s.Fasta, s.ILEqual, warn)
	return d.Proteome, &directory{Directory: d.Names, headers: d.Headers, groups: newMemory[[]int]()}, err
}
