// Package job holds a package for each kind of work, and what they share.
package job

import (
	"context"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/fleet/plugin"
	"github.com/pepfleet/pepfleet/internal/fleet/storage"
)

// Fleet runs a job, as dispatcher.Run does on a connection.
type Fleet func(context.Context, dispatcher.Job) error

// Tools are what a worker lends to the tasks that it runs.
type Tools struct {
	Plugins *plugin.Host
	Storage storage.Roots
}
