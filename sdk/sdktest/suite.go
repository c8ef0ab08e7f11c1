package sdktest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"google.golang.org/grpc/status"

	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// These are the sizes of the batches in which the two instances are asked. They differ, so that an answer that depends on the batch shows.
const (
	firstBatch  = 32
	secondBatch = 7
)

// suite has the two instances of a plugin that are compared.
type suite struct {
	first, again pluginv1.PluginServer
	description  *pluginv1.Description
	tolerance    float64
}

// answer is what a plugin said of one item. Only its numbers may differ, within the tolerance.
type answer struct {
	exact   string
	numbers []float64
}

func (a answer) String() string {
	if len(a.numbers) == 0 {
		return a.exact
	}
	return fmt.Sprint(a.numbers) + a.exact
}

func (a answer) agrees(b answer, tolerance float64) bool {
	near := func(x, y float64) bool { return math.Abs(x-y) <= tolerance || math.IsNaN(x) && math.IsNaN(y) }
	return a.exact == b.exact && slices.EqualFunc(a.numbers, b.numbers, near)
}

// question asks a plugin about a batch of items, and checks its answers against the protocol.
type question[Item any] func(context.Context, pluginv1.PluginServer, *pluginv1.Description, []Item) ([]answer, error)

// try asks the question, and turns a panic into an error.
func (ask question[Item]) try(ctx context.Context, p pluginv1.PluginServer, d *pluginv1.Description, items []Item) (_ []answer, err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("%v", r)
		}
	}()
	answers, err := ask(ctx, p, d, items)
	return answers, plain(err)
}

// all asks about the items in batches. An error names the item that the plugin fails on.
func (ask question[Item]) all(
	ctx context.Context, p pluginv1.PluginServer, d *pluginv1.Description, items []Item, size int,
) (all []answer, _ error) {
	if d.GetLargestBatch() > 0 {
		size = min(size, int(d.GetLargestBatch()))
	}
	for batch := range slices.Chunk(items, size) {
		answers, err := ask.try(ctx, p, d, batch)
		if err != nil {
			return nil, ask.blame(ctx, p, d, batch, err)
		}
		all = append(all, answers...)
	}
	return all, nil
}

// blame returns the error of the first item of a batch that fails alone, or else that of the batch.
func (ask question[Item]) blame(ctx context.Context, p pluginv1.PluginServer, d *pluginv1.Description, batch []Item, ofBatch error) error {
	for i, item := range batch {
		if _, err := ask.try(ctx, p, d, batch[i:i+1]); err != nil {
			return fmt.Errorf("for %.120s: %w", fmt.Sprintf("%+v", item), err)
		}
	}
	return fmt.Errorf("for a batch of %d: %w", len(batch), ofBatch)
}

// plain returns the message alone of an error that is a gRPC status.
func plain(err error) error {
	if s, isStatus := status.FromError(err); isStatus && err != nil {
		return errors.New(s.Message())
	}
	return err
}

// checkAnswers asks the first instance about every item. It then asks the other in reverse order, and compares the answers.
func checkAnswers[Item any](ctx context.Context, s suite, kind string, items []Item, ask question[Item]) []Result {
	valid := Result{Name: kind + " gives valid answers"}
	answers, err := ask.all(ctx, s.first, s.description, items, firstBatch)
	if err != nil {
		valid.Err = err
		return []Result{valid}
	}
	slices.Reverse(items)
	slices.Reverse(answers)
	second, err := ask.all(ctx, s.again, s.description, items, secondBatch)
	for i := 0; i < len(second) && err == nil; i++ {
		if !second[i].agrees(answers[i], s.tolerance) {
			err = fmt.Errorf("for %.120s it said %.80s, and then %.80s", fmt.Sprintf("%+v", items[i]), answers[i], second[i])
		}
	}
	return []Result{valid, {Name: kind + " is deterministic", Err: err}}
}
