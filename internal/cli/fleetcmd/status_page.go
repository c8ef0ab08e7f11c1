package fleetcmd

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/report"
)

// statusVersion is that of the format of "status --json".
const statusVersion = 1

// statusPage is what "status" prints. In JSON its lists may be empty, but are never null.
type statusPage struct {
	Version  int         `json:"version"`
	Protocol int         `json:"protocol"`
	Workers  []workerRow `json:"workers"`
	// Plugins has the number of usable workers that offer each.
	Plugins map[string]int    `json:"plugins"`
	Jobs    []fleet.JobStatus `json:"jobs"`
	// Build is that of the pepfleet that asked.
	Build string `json:"build"`
	// PluginBuilds has the number of usable workers that offer each build of a plugin, as NAME@VERSION sha256:SUM.
	PluginBuilds map[string]int `json:"plugin_builds"`
	// Records are those of the jobs that have not ended, also if their dispatchers do not answer.
	Records []jobRow `json:"records"`
}

type workerRow struct {
	fleet.WorkerStatus
	State   string   `json:"state"`
	Plugins []string `json:"plugins"`
	Storage []string `json:"storage"`
	// OtherBuild says that the worker would get no job of the pepfleet that asked.
	OtherBuild bool `json:"other_build"`
}

func newStatusPage(status fleet.Status, build string) statusPage {
	page := statusPage{
		Version:      statusVersion,
		Protocol:     fleet.Protocol,
		Workers:      []workerRow{},
		Plugins:      map[string]int{},
		PluginBuilds: map[string]int{},
		Jobs:         []fleet.JobStatus{},
		Build:        build,
		Records:      []jobRow{},
	}
	for _, w := range status.Workers {
		row := workerRow{WorkerStatus: w, State: workerState(w), Plugins: []string{}, Storage: []string{}}
		row.OtherBuild = w.HasOtherBuild(build)
		row.Offers = append([]string{}, w.Offers...)
		for _, offer := range w.Offers {
			if root, ok := strings.CutPrefix(offer, "storage "); ok {
				row.Storage = append(row.Storage, root)
				continue
			}
			counts := page.PluginBuilds
			if _, _, isBuild := fleet.CutBuild(offer); !isBuild {
				counts = page.Plugins
				row.Plugins = append(row.Plugins, offer)
			}
			if w.Protocol == fleet.Protocol {
				counts[offer]++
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

// text is the page for people to read.
func (p statusPage) text() string {
	var workers, jobs [][]string
	var slots, busy, otherBuilds int
	for _, w := range p.Workers {
		slots += w.Slots
		busy += w.Busy
		build := w.Build
		if w.OtherBuild {
			otherBuilds++
			build += " (another build)"
		}
		workers = append(workers, []string{
			w.Host, fmt.Sprint(w.PID), w.Version, w.State, fmt.Sprintf("%d/%d", w.Busy, w.Slots), fmt.Sprint(w.Done),
			strings.Join(w.Plugins, ", "), strings.Join(w.Storage, ", "), build,
		})
	}
	for _, job := range p.Jobs {
		jobs = append(jobs, jobCells(job))
	}
	headline := fmt.Sprintf("%s, %d of %s busy, %s\n",
		report.Counted(len(workers), "worker"), busy, report.Counted(slots, "slot"), report.Counted(len(jobs), "job"))
	if otherBuilds > 0 {
		headline += fmt.Sprintf("This pepfleet is of the build %s, and gives no job to %s of another.\n",
			p.Build, report.Counted(otherBuilds, "worker"))
	}
	return headline +
		alignedTable("WORKER PID VERSION STATE BUSY DONE PLUGINS STORAGE BUILD", workers) +
		alignedTable("PLUGIN WORKERS", countRows(p.Plugins)) +
		alignedTable("PLUGIN-BUILD WORKERS", countRows(p.PluginBuilds)) +
		alignedTable("JOB KIND NAME HOST AGE PROGRESS DONE RUNNING BACKLOG RETRIES STATE", jobs) +
		jobTable(p.Records)
}

// countRows has a row for each key and its count, in the order of the keys.
func countRows(counts map[string]int) (rows [][]string) {
	for _, key := range slices.Sorted(maps.Keys(counts)) {
		rows = append(rows, []string{key, fmt.Sprint(counts[key])})
	}
	return rows
}

func jobCells(job fleet.JobStatus) []string {
	// A job that reads a pipe does not know its size, so its backlog is only the least that it can be.
	progress := ""
	backlog := fmt.Sprint(job.Backlog, "+")
	if job.Progress != nil {
		progress = fmt.Sprintf("%d%%", int(*job.Progress*100))
		backlog = fmt.Sprint(job.Backlog)
	}
	age := max(0, time.Since(job.Started)).Round(time.Second)
	return []string{
		job.Record, job.Kind, job.Name, job.Host, age.String(), progress,
		fmt.Sprint(job.Done + job.Failed), fmt.Sprint(job.Running), backlog, fmt.Sprint(job.Retries), cmp.Or(job.Problem, "running"),
	}
}

// alignedTable returns a blank line and a table, or nothing if there are no rows.
func alignedTable(header string, rows [][]string) string {
	if len(rows) == 0 {
		return ""
	}
	// Writes to a strings.Builder cannot fail.
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range slices.Insert(rows, 0, strings.Fields(header)) {
		for i, cell := range row {
			row[i] = cmp.Or(fleet.Printable(cell), "-")
		}
		_, _ = fmt.Fprintln(table, strings.Join(row, "\t"))
	}
	_ = table.Flush()
	return "\n" + text.String()
}
