package plugin

import (
	"context"
	"fmt"
	"slices"
	"sync"
)

// maxWarnings keeps a plugin that warns of every item from filling the terminal.
const maxWarnings = 20

type warnKey struct{}

// WithWarnings returns a context in which the warnings of plugins go to show: each once, one at a time, and no more than a screenful.
// They travel in the context, as a trace does, because they come from deep within any kind of task.
func WithWarnings(ctx context.Context, show func(warning string)) context.Context {
	var mu sync.Mutex
	var shown []string
	return context.WithValue(ctx, warnKey{}, func(warning string) {
		mu.Lock()
		defer mu.Unlock()
		if len(shown) > maxWarnings || slices.Contains(shown, warning) {
			return
		}
		if len(shown) == maxWarnings {
			warning = "further warnings of plugins are not shown"
		}
		shown = append(shown, warning)
		show(warning)
	})
}

// Warn passes on a plugin's warning, which names the plugin. Without WithWarnings it does nothing.
func Warn(ctx context.Context, warning string) {
	if warn, ok := ctx.Value(warnKey{}).(func(string)); ok {
		warn(printable(warning))
	}
}

func passOnWarnings(ctx context.Context, ref Ref, warnings []string) {
	for _, warning := range warnings {
		Warn(ctx, fmt.Sprintf("plugin %s: %.500s", ref.ID(), warning))
	}
}
