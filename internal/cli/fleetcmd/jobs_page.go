package fleetcmd

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/records"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/summary"
)

// unreadable is the state that is shown for a record that is damaged, or of a newer release.
const unreadable records.State = "unreadable"

// jobsPage is what "jobs list" prints. In JSON its list may be empty, but is never null.
type jobsPage struct {
	Version int      `json:"version"`
	Jobs    []jobRow `json:"jobs"`
}

// jobRow is a record as it is shown: with its current state, and without the settings of a detached job.
type jobRow struct {
	records.Job
	// Error says why the job has failed or was cancelled.
	Error string `json:"error,omitempty"`
	// SilentSeconds is for how long the dispatcher of an unresponsive job has not been heard from.
	SilentSeconds float64 `json:"silent_seconds,omitempty"`
}

func newJobRows(jobs []records.Job) []jobRow {
	rows := []jobRow{}
	for _, job := range jobs {
		rows = append(rows, newJobRow(job))
	}
	return rows
}

func newJobRow(job records.Job) jobRow {
	row := jobRow{Job: job}
	row.State = job.CurrentState()
	row.Request = nil
	if row.State != records.Running {
		row.SecondsLeft = nil
	}
	switch {
	case job.Unreadable != nil:
		row.State = unreadable
		row.Error = job.Unreadable.Error()
	case job.Summary != nil:
		row.Error = job.Summary.Error
	case row.State == records.Cancelled && job.Cancel != nil:
		row.Error = job.Cancel.Error()
	case row.State == records.Unresponsive:
		row.SilentSeconds = job.Silence.Round(time.Second).Seconds()
		row.Problem = fmt.Sprintf("its dispatcher has been silent for %s: it is suspended, killed or cut off", roughly(job.Silence))
	}
	return row
}

// text is the page for people to read.
func (p jobsPage) text() string {
	if len(p.Jobs) == 0 {
		return "no jobs\n"
	}
	return strings.TrimPrefix(jobTable(p.Jobs), "\n")
}

// jobTable returns a blank line and a table, or nothing if there are no jobs.
func jobTable(jobs []jobRow) string {
	var rows [][]string
	for _, job := range jobs {
		rows = append(rows, []string{
			job.ID, job.Owner, job.Command, job.Name, fmt.Sprint(job.Priority), clockTime(job.Submitted),
			string(job.State), job.progress(), job.timeLeft(),
		})
	}
	return alignedTable("ID OWNER COMMAND NAME PRIORITY SUBMITTED STATE PROGRESS LEFT", rows)
}

func (j jobRow) progress() string {
	switch {
	case j.Progress == nil:
		return j.Step
	case j.Step == "":
		return fmt.Sprintf("%d%%", int(*j.Progress*100))
	default:
		return fmt.Sprintf("%d%% of %s", int(*j.Progress*100), j.Step)
	}
}

func (j jobRow) timeLeft() string {
	if j.SecondsLeft == nil {
		return ""
	}
	return roughly(time.Duration(*j.SecondsLeft * float64(time.Second)))
}

// details has a line for each thing that is known of the job.
func (j jobRow) details() string {
	var page detailsPage
	page.add("job", j.ID)
	page.add("owner", j.Owner)
	page.add("command", j.Command)
	page.add("name", j.Name)
	page.add("priority", fmt.Sprint(j.Priority))
	page.add("detached", fmt.Sprint(j.Detached))
	page.add("state", string(j.State))
	page.add("problem", j.Problem)
	page.add("progress", j.progress())
	page.add("time left", j.timeLeft())
	page.add("submitted", clockTime(j.Submitted))
	page.add("started", clockTime(j.Started))
	page.add("ended", clockTime(j.Ended))
	if j.Dispatcher.Attempt > 0 {
		page.add("dispatcher", fmt.Sprintf("%s, attempt %d", describeDispatcher(j.Dispatcher), j.Dispatcher.Attempt))
	}
	page.addLines("error", j.Error)
	if j.Summary != nil {
		page.addSummary(*j.Summary)
	}
	return page.String()
}

// detailsPage is a list of labels and values. The values come from other processes, so none reaches the terminal as it is.
type detailsPage struct{ strings.Builder }

const labelWidth = 12

// add leaves out an empty value.
func (p *detailsPage) add(label, value string) {
	p.addLines(label, strings.ReplaceAll(value, "\n", "?"))
}

func (p *detailsPage) addLines(label, value string) {
	if value != "" {
		_, _ = fmt.Fprintf(p, "%-*s%s\n", labelWidth, label+":", printableLines(value, "\n"+strings.Repeat(" ", labelWidth+2)))
	}
}

func (p *detailsPage) addSummary(s summary.Summary) {
	cause := string(s.Cause)
	if s.Retry {
		cause += "; worth a retry"
	}
	p.add("cause", cause)
	p.addLines("summary", cmp.Or(s.Text, describeCounts(s.Counts)))
	for _, warning := range s.Warnings {
		p.addLines("warning", warning)
	}
	for _, input := range s.Inputs {
		if input.SHA256 != "" {
			input.Path += " sha256:" + input.SHA256
		}
		p.add("input", input.Path)
	}
	p.add("build", s.Versions.Build)
}

// describeCounts is for a command that has no text for its result. It leaves out what is 0.
func describeCounts(counts summary.Counts) string {
	var lines []string
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		if counts[name] != 0 {
			lines = append(lines, name+": "+report.Count(counts[name]))
		}
	}
	return strings.Join(lines, "\n")
}

// printableLines makes another process's text fit for a terminal, and joins its lines with a separator.
func printableLines(text, separator string) string {
	printable := strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) || r == '\n' {
			return r
		}
		return '?'
	}, text)
	return strings.ReplaceAll(printable, "\n", separator)
}

func describeDispatcher(d records.Dispatcher) string {
	return fmt.Sprintf("process %d on %s", d.PID, fleet.Printable(d.Host))
}

// clockTime is empty for a time that has not come.
func clockTime(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Local().Format(time.DateTime)
}

func roughly(d time.Duration) string { return d.Round(time.Second).String() }
