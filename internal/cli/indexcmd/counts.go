package indexcmd

import (
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/job/index"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/summary"
)

// digestOf describes a build as a digest with distinct peptides.
func digestOf(s index.Summary, read proteome.Counts) digest.Summary {
	asDigest := digest.Summary{
		Counts: proteome.Counts{Proteins: s.Proteins, Residues: s.Residues, Empty: read.Empty, Unlisted: s.Unlisted},
		Tally:  s.Digested,
	}
	asDigest.Peptides, asDigest.Massless = s.Peptides, s.Massless
	return asDigest
}

// countBuild names the counts of a build for --summary and the log.
func countBuild(s index.Summary, read proteome.Counts) summary.Counts {
	counts := recipeflags.CountDigest(digestOf(s, read))
	counts["unique"] = s.Unique
	counts["decoys"] = s.Decoys.Made
	counts["decoys_reshuffled"] = s.Decoys.Reshuffled
	counts["decoys_dropped"] = s.Decoys.Dropped
	counts["tasks_kept"] = int64(s.Kept)
	return counts
}
