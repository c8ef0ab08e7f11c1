package plugin

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// A host answers these two methods itself, since its processes have been described and configured already.
const (
	describeMethod  = pluginv1.Plugin_Describe_FullMethodName
	configureMethod = pluginv1.Plugin_Configure_FullMethodName
)

// maxRemoteAnswer leaves room in a task's receipt for all else that an Answer has.
const maxRemoteAnswer = fleet.MaxReceipt - 1<<10

// Call is one gRPC call that a worker makes for another process.
type Call struct {
	Ref Ref
	// Method is empty in a call that only asks for a sign of life.
	Method string
	// Request is in the encoding of protobuf.
	Request []byte `json:"-"`
}

// Answer is what came of a Call.
type Answer struct {
	// Message is in the encoding of protobuf. Nobody has checked it yet.
	Message []byte `json:"-"`
	// Took is the time of the call alone, and Timeout the most that the worker allows.
	Took, Timeout time.Duration
	// Hang is the text of the error if the plugin gave no answer in time. Smaller calls may still succeed.
	Hang string `json:",omitempty"`
}

// Fleet has calls made by workers, which pass them to Host.Serve.
type Fleet interface {
	// Send blocks until the fleet has room for the call. The function that it returns waits for the answer.
	Send(ctx context.Context, call Call) (wait func() (Answer, error), err error)
}

type fleetKey struct{}

// OnFleet returns a context in which a host has workers make all the calls for batches, many at once.
func OnFleet(ctx context.Context, workers Fleet) context.Context {
	return context.WithValue(ctx, fleetKey{}, workers)
}

func ask(ctx context.Context, workers Fleet, call Call) (Answer, error) {
	wait, err := workers.Send(ctx, call)
	if err != nil {
		return Answer{}, err
	}
	return wait()
}

// Ping returns once a worker has answered. It starts no plugin.
func Ping(ctx context.Context, workers Fleet) error {
	_, err := ask(ctx, workers, Call{})
	return err
}

// Adopt adds a build that only workers have. They make all its calls. Like Load, it is not safe for concurrent use.
func (h *Host) Adopt(ctx context.Context, workers Fleet, ref Ref) (*Plugin, error) {
	answer, err := ask(ctx, workers, Call{Ref: ref, Method: describeMethod})
	if err != nil {
		return nil, err
	}
	description := new(pluginv1.Description)
	if err := errors.Join(proto.Unmarshal(answer.Message, description), description.Check()); err != nil {
		return nil, fmt.Errorf("plugin %s: a worker's description of it is not valid: %w", ref.ID(), err)
	}
	adopted := &Plugin{SHA256: fleet.SplitSums(ref.SHA256)[0], Description: description, accepted: ref.SHA256, fleet: workers}
	h.plugins = append(h.plugins, adopted)
	return adopted, nil
}

// Serve makes a call for another process.
func (h *Host) Serve(ctx context.Context, call Call) (Answer, error) {
	if call.Method == "" {
		return Answer{}, nil
	}
	p, err := h.find(call.Ref)
	if err != nil {
		return Answer{}, err
	}
	batchMethods := []string{
		pluginv1.Plugin_Cut_FullMethodName,
		pluginv1.Plugin_ScorePeptides_FullMethodName,
		pluginv1.Plugin_ScoreMatches_FullMethodName,
		pluginv1.Extension_ScoreGrid_FullMethodName,
	}
	switch {
	case p.pool == nil:
		return Answer{}, fmt.Errorf("plugin %s is not loaded here", call.Ref.Build())
	case call.Method == describeMethod:
		message, err := proto.Marshal(p.Description)
		return Answer{Message: message}, err
	case call.Method == configureMethod:
		return Answer{}, h.Verify(ctx, call.Ref)
	case slices.Contains(batchMethods, call.Method):
		return h.serveBatch(ctx, p, call)
	default:
		return Answer{}, fmt.Errorf("plugins have no method %.80q", call.Method)
	}
}

// serveBatch passes the bytes on without decoding them: an empty message keeps the fields that it does not know.
func (h *Host) serveBatch(ctx context.Context, p *Plugin, call Call) (Answer, error) {
	var request, response emptypb.Empty
	request.ProtoReflect().SetUnknown(call.Request)
	answer := Answer{Timeout: h.cfg.Timeout}
	err := h.timedCall(ctx, p, call.Ref, &answer.Took, func(ctx context.Context, conn grpc.ClientConnInterface) error {
		return conn.Invoke(ctx, call.Method, &request, &response, grpc.MaxCallRecvMsgSize(maxRemoteAnswer))
	})
	if errors.Is(err, errHung) {
		return Answer{Hang: err.Error()}, nil
	}
	answer.Message = response.ProtoReflect().GetUnknown()
	return answer, err
}

// fleetConn stands in for the connection to a process, for one call.
type fleetConn struct {
	workers Fleet
	ref     Ref
	// sent is called once the fleet has taken the call.
	sent func()

	answer Answer
	// failed says that there is no answer, for a reason that already names the plugin.
	failed bool
}

// Invoke implements grpc.ClientConnInterface.
func (c *fleetConn) Invoke(ctx context.Context, method string, request, response any, _ ...grpc.CallOption) error {
	encoded, err := proto.Marshal(request.(proto.Message))
	if err == nil {
		err = c.exchange(ctx, Call{Ref: c.ref, Method: method, Request: encoded})
	}
	if err != nil {
		c.failed = true
		return err
	}
	return proto.Unmarshal(c.answer.Message, response.(proto.Message))
}

func (c *fleetConn) exchange(ctx context.Context, call Call) error {
	wait, err := c.workers.Send(ctx, call)
	if err != nil {
		return err
	}
	c.sent()
	c.answer, err = wait()
	if err != nil || c.answer.Hang == "" {
		return err
	}
	// The error is put together again around errHung, which is what callers look for.
	before, after, _ := strings.Cut(c.answer.Hang, errHung.Error())
	return fmt.Errorf("%s%w%s", before, errHung, after)
}

// NewStream implements grpc.ClientConnInterface.
func (*fleetConn) NewStream(context.Context, *grpc.StreamDesc, string, ...grpc.CallOption) (grpc.ClientStream, error) {
	return nil, errors.New("the plugin protocol has no streams")
}

// explain names the plugin in the error of a call that was made through c.
func (c *fleetConn) explain(err error) error {
	if c.failed {
		return err
	}
	return fmt.Errorf("plugin %s: its answer is not valid: %w", c.ref.ID(), err)
}
