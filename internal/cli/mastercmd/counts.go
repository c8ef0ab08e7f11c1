package mastercmd

import (
	"github.com/pepfleet/pepfleet/internal/pipeline/master"
	"github.com/pepfleet/pepfleet/internal/summary"
	joining "github.com/pepfleet/pepfleet/internal/transfer/master"
)

// This file names the counts of each command for --summary and the log.

func countMaster(m *joining.Master) summary.Counts {
	table := m.Tables[0]
	return summary.Counts{"runs": int64(len(m.Runs)), "peptides": int64(len(table.Peptides)), "fragments": int64(len(m.Library))}
}

func countEstimate(e *master.Estimate) summary.Counts {
	counts := summary.Counts{"runs": int64(len(e.Runs)), "combinations": int64(e.Tried)}
	if e.IsBelow {
		counts["peptides"] = int64(e.Best.Unique)
	}
	return counts
}
