package cli

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/report"
)

func (a *app) statusCommand() *cobra.Command {
	var (
		remote = fleet.Remote{Wait: brokerWait}
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "status --nats URL",
		Short: "Show the workers, plugins and jobs of a fleet",
		Long: `Ask every worker and dispatcher of a fleet what it is doing. One that is frozen
or cut off does not answer, and is not shown.`,
		Example: `  pepfleet status --nats nats://127.0.0.1:4222
  pepfleet status --nats nats://127.0.0.1:4222 --json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if remote.URL == "" {
				return usagef("status needs --nats URL")
			}
			conn, err := fleet.Connect(cmd.Context(), remote)
			if err != nil {
				return err
			}
			defer conn.Close()
			status, err := fleet.QueryStatus(cmd.Context(), conn)
			if err != nil {
				return err
			}
			if asJSON {
				return output.WriteJSON(os.Stdout, newStatusPage(status))
			}
			_, err = os.Stdout.Write(newStatusPage(status).text())
			return err
		},
	}
	addRemoteFlags(cmd.Flags(), &remote, "the broker's `URL`")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

// statusPage has empty lists, never null ones.
type statusPage struct {
	Version  int               `json:"version"` // of this format
	Protocol int               `json:"protocol"`
	Workers  []workerRow       `json:"workers"`
	Plugins  map[string]int    `json:"plugins"` // the usable workers that have each
	Jobs     []fleet.JobStatus `json:"jobs"`
}

type workerRow struct {
	fleet.WorkerStatus
	State   string   `json:"state"`
	Plugins []string `json:"plugins"`
	Storage []string `json:"storage"`
}

func newStatusPage(status fleet.Status) statusPage {
	page := statusPage{Version: 1, Protocol: fleet.Protocol, Workers: []workerRow{}, Plugins: map[string]int{}, Jobs: []fleet.JobStatus{}}
	for _, w := range status.Workers {
		row := workerRow{WorkerStatus: w, State: workerState(w), Plugins: []string{}, Storage: []string{}}
		row.Offers = append([]string{}, w.Offers...)
		for _, offer := range w.Offers {
			if root, ok := strings.CutPrefix(offer, "storage "); ok {
				row.Storage = append(row.Storage, root)
			} else if row.Plugins = append(row.Plugins, offer); w.Protocol == fleet.Protocol {
				page.Plugins[offer]++
			}
		}
		page.Workers = append(page.Workers, row)
	}
	for _, job := range status.Jobs {
		job.Needs = append([]string{}, job.Needs...)
		page.Jobs = append(page.Jobs, job)
	}
	return page
}

func workerState(w fleet.WorkerStatus) string {
	switch {
	case w.Protocol != fleet.Protocol:
		return fmt.Sprintf("refused: protocol %d, not %d", w.Protocol, fleet.Protocol)
	case w.Draining:
		return "draining"
	case w.Busy > 0:
		return "working"
	default:
		return "idle"
	}
}

func (p statusPage) text() []byte {
	var workers, plugins, jobs [][]string
	slots, busy := 0, 0
	for _, w := range p.Workers {
		slots, busy = slots+w.Slots, busy+w.Busy
		workers = append(workers, []string{
			w.Host, fmt.Sprint(w.PID), w.Version, w.State, fmt.Sprintf("%d/%d", w.Busy, w.Slots), fmt.Sprint(w.Done),
			strings.Join(w.Plugins, ", "), strings.Join(w.Storage, ", "),
		})
	}
	for _, plugin := range slices.Sorted(maps.Keys(p.Plugins)) {
		plugins = append(plugins, []string{plugin, fmt.Sprint(p.Plugins[plugin])})
	}
	for _, j := range p.Jobs {
		progress, backlog := "", fmt.Sprint(j.Backlog, "+")
		if j.Progress != nil {
			progress, backlog = fmt.Sprintf("%d%%", int(100**j.Progress)), fmt.Sprint(j.Backlog)
		}
		jobs = append(jobs, []string{
			j.ID[:min(8, len(j.ID))], j.Kind, j.Name, j.Host, max(0, time.Since(j.Started)).Round(time.Second).String(), progress,
			fmt.Sprint(j.Done + j.Failed), fmt.Sprint(j.Running), backlog, fmt.Sprint(j.Retries), cmp.Or(j.Problem, "running"),
		})
	}
	page := fmt.Appendf(nil, "%s, %d of %s busy, %s\n",
		report.Counted(len(workers), "worker"), busy, report.Counted(slots, "slot"), report.Counted(len(jobs), "job"))
	page = appendAligned(page, "WORKER PID VERSION STATE BUSY DONE PLUGINS STORAGE", workers)
	page = appendAligned(page, "PLUGIN WORKERS", plugins)
	return appendAligned(page, "JOB KIND NAME HOST AGE PROGRESS DONE RUNNING BACKLOG RETRIES STATE", jobs)
}

// appendAligned adds a table for people to read, unless it has no rows.
func appendAligned(page []byte, header string, rows [][]string) []byte {
	if len(rows) == 0 {
		return page
	}
	buffer := bytes.NewBuffer(append(page, '\n'))
	table := tabwriter.NewWriter(buffer, 0, 0, 2, ' ', 0)
	for _, row := range slices.Insert(rows, 0, strings.Fields(header)) {
		for i, cell := range row {
			row[i] = cmp.Or(fleet.Printable(cell), "-")
		}
		_, _ = fmt.Fprintln(table, strings.Join(row, "\t")) // a buffer takes everything
	}
	_ = table.Flush()
	return buffer.Bytes()
}
