package plugin

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"

	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

func TestAnswersOfEachKind(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	host := loadTestPlugin(t, Config{})
	if got := fmt.Sprint(must(cut(ctx, host, testRef(), "AKGKA", "GG", "KKK"))); got != "[[2 4] [] [1 2]]" {
		t.Errorf("the cuts are %s", got)
	}
	if got := must(scorePeptides(ctx, host, testRef(), "AXK", "PEPTIDE")); len(got) != 4 || fmt.Sprint(got[:3]) != "[NaN NaN 7]" {
		t.Errorf("the peptides' scores are %v", got)
	}
	if got := fmt.Sprint(must(scoreMatches(ctx, host, testRef(), 2, 50, -3))); got != "[-2 NaN -3]" {
		t.Errorf("the matches' scores are %s", got)
	}
}

func TestAProcessIsReusedOnlyWithItsOwnOptions(t *testing.T) {
	t.Parallel()
	host := loadTestPlugin(t, Config{})
	pid := func(after string) float64 {
		return must(scorePeptides(t.Context(), host, testRef("after", after), "A"))[1]
	}
	first := pid("K")
	other := pid("R")
	if again := pid("K"); first == other || first != again {
		t.Errorf("the calls went to the processes %v, %v and %v", first, other, again)
	}
	for _, after := range []string{"A", "C", "D", "E", "F", "G"} {
		if got := fmt.Sprint(must(cut(t.Context(), host, testRef("after", after), "K"+after+"K"))); got != "[[2]]" {
			t.Errorf("after %s, the cuts are %s", after, got)
		}
	}
	if len(poolOf(host).running) != maxSpares+1 {
		t.Errorf("%d processes are left", len(poolOf(host).running))
	}
}

func TestVerifyFindsWhatCannotWork(t *testing.T) {
	t.Parallel()
	host := loadTestPlugin(t, Config{})
	wantError(t, host.Verify(t.Context(), testRef("after", "KR")), "plugin test@1: after must be one residue")
	wantError(t, host.Verify(t.Context(), testRef("before", "K")), "plugin test@1: option before")
	wantError(t, host.Verify(t.Context(), Ref{Name: "test", Version: "2"}), "plugin test@2 is not loaded here")
	check(t, host.Verify(t.Context(), testRef()))
	host.Close()
	wantError(t, host.Verify(t.Context(), testRef()), "shutting down")
}

func TestAFaultIsExplainedAndTheHostGoesOn(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	host := loadTestPlugin(t, Config{Env: []string{"GIVEN=yes"}})
	enzyme := func(ref Ref) error {
		_, err := cut(ctx, host, ref, "AKGR")
		return err
	}
	peptideScorer := func(ref Ref) error {
		_, err := scorePeptides(ctx, host, ref, "AK")
		return err
	}
	matchScorer := func(ref Ref) error {
		_, err := scoreMatches(ctx, host, ref, 1)
		return err
	}
	for _, tc := range []struct {
		call        func(Ref) error
		fault, want string
	}{
		{enzyme, "exit", "in 3 tries: it crashed (exit status 3)"},
		{matchScorer, "exit", "it crashed"},
		{peptideScorer, "panic", "panic: boom"},
		{enzyme, "flood", "it floods its output"},
		{enzyme, "range", "its answer is not valid: for AKGR, position 4 is out of range"},
		{enzyme, "order", "positions must ascend"},
		{peptideScorer, "count", "for AK, the count is wrong"},
		{matchScorer, "nan", "a score is NaN"},
		{enzyme, "environment", "panic: [|yes]"},
	} {
		err := tc.call(testRef("fault", tc.fault))
		wantError(t, err, "plugin test@1", tc.want, "the last lines that it printed:\n    goodbye, [31m world")
	}
	check(t, enzyme(testRef()))
}

func TestACrashedPluginIsRestarted(t *testing.T) {
	t.Parallel()
	marker := filepath.Join(t.TempDir(), "crashed")
	cuts := must(cut(t.Context(), loadTestPlugin(t, Config{}), testRef("fault", "exit once", "marker", marker), "AKG"))
	if _, err := os.Stat(marker); err != nil || fmt.Sprint(cuts) != "[[2]]" {
		t.Errorf("%v, %v", cuts, err)
	}
}

func TestAHangingPluginIsKilled(t *testing.T) {
	t.Parallel()
	host := loadTestPlugin(t, Config{})
	ref := testRef("fault", "hang")
	check(t, host.Verify(t.Context(), ref))
	hanging := poolOf(host).idle[0]
	hanging.timeout = 50 * time.Millisecond // Its start has had all the time that it needs.
	_, err := cut(t.Context(), host, ref, "AK")
	wantError(t, err, "it hangs: no answer within 50ms")
	eventually(t, "the process has ended", hanging.hasExited)
}

func TestABusyProcessHoldsUpNoOtherCall(t *testing.T) {
	t.Parallel()
	host := loadTestPlugin(t, Config{})
	marker := filepath.Join(t.TempDir(), "hanging")
	ctx, cancel := context.WithCancelCause(t.Context())
	ended := make(chan error, 1)
	go func() {
		_, err := cut(ctx, host, testRef("fault", "hang", "marker", marker), "AK")
		ended <- err
	}()
	eventually(t, "the plugin hangs", func() bool { return os.Remove(marker) == nil })
	must(cut(t.Context(), host, testRef(), "AK"))

	cause := errors.New("the task was taken back")
	cancel(cause)
	if err := <-ended; !errors.Is(err, cause) {
		t.Errorf("a cancelled call gives %v", err)
	}
}

// The SDK cannot give these answers, but a plugin in another language can.
func TestCountsThatDoNotFitTheBatchAreRefused(t *testing.T) {
	batch := &pluginv1.CutRequest{Residues: []byte("AKGAKG"), Lengths: []uint32{3, 3}}
	for _, counts := range [][]uint32{{2}, {1, 1, 0}, {1, 0}, {2, 1}} {
		answer := &pluginv1.CutResponse{Counts: counts, Positions: []int32{1, 2}}
		wantError(t, answer.Check(batch, 0), "the count is wrong")
	}
}

func TestConformFindsAnAnswerThatDependsOnTheProcess(t *testing.T) {
	t.Parallel()
	host := loadTestPlugin(t, Config{})
	results := host.Conform(t.Context(), host.Plugins()[0], testRef(), 0)
	var failed []string
	for _, result := range results {
		if result.Err != nil {
			failed = append(failed, result.Name)
		}
	}
	if len(results) != 7 || !slices.Equal(failed, []string{"peptide scorer is deterministic"}) {
		t.Errorf("got %v", results)
	}
}

func TestAPluginsCutterCutsEachChain(t *testing.T) {
	t.Parallel()
	afterX := &enzyme.Plugin{Name: "test", Version: "1", Options: map[string]string{"after": "X"}}
	cutter := must(NewCutter(loadTestPlugin(t, Config{}), enzyme.Enzyme{Plugin: afterX}))
	protein := []byte("AXG**GGGGGGGGGmAXG") // The plugin sees the custom residue m as X.
	check(t, cutter.Prepare(t.Context(), []recipe.Substrate{{Seq: protein}}))
	got := fmt.Sprint(cutter.AppendSites(nil, protein[:3]), cutter.AppendSites(nil, protein[4:4]), cutter.AppendSites(nil, protein[5:]))
	if got != "[2] [] [10 12]" || protein[14] != 'm' {
		t.Errorf("%s is cut at %s", protein, got)
	}
}

func TestACallAndThePluginsWorkAreSpansOfTheTrace(t *testing.T) {
	t.Parallel()
	host := loadTestPlugin(t, Config{})
	check(t, host.Verify(t.Context(), testRef()))
	recorder := tracetest.NewSpanRecorder()
	ctx, task := sdktrace.NewTracerProvider(sdktrace.WithSpanProcessor(recorder)).Tracer("test").Start(t.Context(), "task")
	must(cut(ctx, host, testRef(), "AK"))

	spans := recorder.Ended()
	if len(spans) != 2 {
		t.Fatalf("%d spans", len(spans))
	}
	inside, call := spans[0], spans[1]
	if call.Name() != "call Cut" || call.Parent().SpanID() != task.SpanContext().SpanID() {
		t.Errorf("the span %q is not the call below the task", call.Name())
	}
	if inside.Name() != "plugin test" || inside.Parent().SpanID() != call.SpanContext().SpanID() {
		t.Errorf("the span %q is not the plugin below the call", inside.Name())
	}
}

func TestTheLastLinesOfStderr(t *testing.T) {
	for _, tc := range []struct{ name, printed, want string }{
		{"nothing", "", ""},
		{"a progress bar", "10%\r20%\r\nno\tmodel", "10%|20%|no model"},
		{"a long log", strings.Repeat("old\n", 50_000) + strings.Repeat("new\n", 12), strings.Repeat("new|", 11) + "new"},
		{"a long line", strings.Repeat("x", 300), strings.Repeat("x", 200)},
		{"a Go panic", "log\npanic: boom\n\ngoroutine 1\n" + strings.Repeat("f\n", 50), "log|panic: boom|goroutine 1|f|f|f|f"},
		{"a line like one", "panic: recovered\n" + strings.Repeat("on\n", 7) + "end", "panic: recovered|on|on|on|on|on|on|on|end"},
	} {
		var tail stderrTail
		must(tail.Write([]byte(tc.printed)))
		got := strings.ReplaceAll(strings.TrimPrefix(tail.lastLines(), "    "), "\n    ", "|")
		if got != tc.want || len(tail.text) > 2*tailBytes {
			t.Errorf("%s: got %q, and %d bytes are kept", tc.name, got, len(tail.text))
		}
	}
}

func TestARefShowsItsOptionsInOrderAndShortened(t *testing.T) {
	want := `test@1 a="1" matrix="` + strings.Repeat("x", 40) + `"...`
	if got := testRef("matrix", strings.Repeat("x", 41), "a", "1").String(); got != want {
		t.Errorf("got %s", got)
	}
}
