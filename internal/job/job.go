// Package job holds a package for each kind of work, and what they share.
package job

import (
	"context"

	"github.com/pepfleet/pepfleet/dispatcher"
)

// Fleet runs a job, as dispatcher.Run does on a connection.
type Fleet func(context.Context, dispatcher.Job) error
