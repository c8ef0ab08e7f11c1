// Package advice adds to an error from below the command line the flags that would mend it.
package advice

import (
	"errors"
	"fmt"
)

// Table has the advice for each of some sentinel errors. No error may wrap more than one of them.
type Table map[error]string

// AddTo returns err with the advice for its cause after a semicolon, or as it is if the table has none.
func (t Table) AddTo(err error) error {
	for cause, advice := range t {
		if errors.Is(err, cause) {
			return fmt.Errorf("%w; %s", err, advice)
		}
	}
	return err
}
