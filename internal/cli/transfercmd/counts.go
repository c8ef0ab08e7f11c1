package transfercmd

import (
	"github.com/pepfleet/pepfleet/internal/analysis/folder"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/pipeline/requantify"
	pipeline "github.com/pepfleet/pepfleet/internal/pipeline/transfer"
	"github.com/pepfleet/pepfleet/internal/summary"
)

// This file names the counts of each command for --summary and the log. They have the names that the folder's summary.json gives them.

func countTransfer(s folder.Summary) summary.Counts {
	return summary.Counts{
		"ident":      int64(s.Ident),
		"quant":      int64(s.Quant),
		"merged":     int64(s.Merged),
		"features":   int64(s.Features),
		"transfers":  int64(s.Transfers),
		"quantified": int64(s.Quantified),
	}
}

func countStudy(s *pipeline.Summary) summary.Counts {
	return summary.Counts{
		"runs":        int64(len(s.Runs) - len(s.Failed)),
		"runs_failed": int64(len(s.Failed)),
		"runs_kept":   int64(lists.Count(s.Runs, func(o pipeline.Outcome) bool { return o.Kept })),
		"peptides":    int64(s.Peptides),
		"values":      int64(s.Values),
		"transfers":   int64(s.Transfers),
	}
}

func countCorrections(c requantify.Counts) summary.Counts {
	return summary.Counts{"values": int64(c.Values), "saturated": int64(c.Saturated), "lost": int64(c.Lost)}
}
