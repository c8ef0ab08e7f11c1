// Package summary is the account that a command gives of itself to other programs: how it ended, what it counted,
// and what it read. It is the content of a summary file, and the result in a job's record.
package summary

import (
	"time"
)

// Version is that of the JSON layout. A new field or count needs no new version.
const Version = 1

// Outcome says how a command ended.
type Outcome string

// The outcomes of a command.
const (
	Succeeded Outcome = "succeeded"
	Failed    Outcome = "failed"
	Cancelled Outcome = "cancelled"
)

// Summary describes one run of a command. It holds no command line and no credential.
type Summary struct {
	Version int `json:"version"`
	// Command is the command's name, such as "index build".
	Command  string  `json:"command"`
	Outcome  Outcome `json:"outcome"`
	ExitCode int     `json:"exit_code"`
	// Retry says that the same command may succeed later, because the fault was not in its settings or its input.
	Retry bool `json:"retry"`
	// Cause and Error are empty after a success.
	Cause Cause  `json:"cause"`
	Error string `json:"error"`
	// Job is the id of the job's record, or empty if there is none.
	Job     string    `json:"job"`
	Started time.Time `json:"started"`
	Seconds float64   `json:"seconds"`
	Counts  Counts    `json:"counts"`
	// Text is what the command says of its result on the terminal. It is for people, and its wording may change.
	Text     string   `json:"text,omitempty"`
	Warnings []string `json:"warnings"`
	Inputs   []Input  `json:"inputs"`
	Versions Versions `json:"versions"`
}

// Counts are the whole numbers of a command's result, by names such as "peptides" and "too_short".
type Counts map[string]int64

// Input is a file that a command read.
type Input struct {
	Path string `json:"path"`
	// Bytes and SHA256 are those of the file as it is stored, compressed or not. They are left out if they are not known.
	Bytes  *int64 `json:"bytes,omitempty"`
	SHA256 string `json:"sha256,omitempty"`
}

// Versions name the code that gave the result.
type Versions struct {
	Pepfleet string `json:"pepfleet"`
	Build    string `json:"build"`
	// Plugins has the version of each plugin that was used, by its name.
	Plugins map[string]string `json:"plugins,omitempty"`
}
