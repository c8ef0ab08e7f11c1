package compat

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/descriptorpb"

	"github.com/pepfleet/pepfleet/internal/baseline"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

func TestBaselineOfThePluginProtocol(t *testing.T) {
	file, handshake := protodesc.ToFileDescriptorProto(pluginv1.File_plugin_proto), pluginv1.Handshake()
	lines := []string{
		fmt.Sprintf("%s package %s", file.GetSyntax(), file.GetPackage()),
		fmt.Sprintf("handshake %s=%s, version %d", handshake.MagicCookieKey, handshake.MagicCookieValue, pluginv1.Version),
		"metadata " + pluginv1.TraceHeader, "metadata " + pluginv1.SpanTrailer,
	}
	for _, service := range file.GetService() {
		for _, m := range service.GetMethod() {
			stream := map[bool]string{true: "stream "}
			lines = append(lines, fmt.Sprintf("rpc %s.%s(%s%s) returns (%s%s)",
				service.GetName(), m.GetName(), stream[m.GetClientStreaming()],
				m.GetInputType(), stream[m.GetServerStreaming()], m.GetOutputType()))
		}
	}
	baseline.Check(t, "protocol.txt", "plugins that are already built", append(lines, describeTypes(pluginv1.File_plugin_proto)...))
}

// scope is a file or a message.
type scope interface {
	Messages() protoreflect.MessageDescriptors
	Enums() protoreflect.EnumDescriptors
}

func describeTypes(s scope) (lines []string) {
	for i := range s.Enums().Len() {
		enum := s.Enums().Get(i)
		for _, value := range protodesc.ToEnumDescriptorProto(enum).GetValue() {
			lines = append(lines, fmt.Sprintf("enum %s: %s = %d", enum.FullName(), value.GetName(), value.GetNumber()))
		}
	}
	for i := range s.Messages().Len() {
		message := s.Messages().Get(i)
		lines = append(append(lines, "message "+string(message.FullName())), describeTypes(message)...)
		for j := range message.Fields().Len() {
			f := message.Fields().Get(j)
			kind := f.Kind().String() + protodesc.ToFieldDescriptorProto(f).GetTypeName()
			if oneof := f.ContainingOneof(); oneof != nil {
				kind += " in oneof " + string(oneof.Name())
			}
			lines = append(lines, fmt.Sprintf("message %s: %d = %s, %s %s",
				message.FullName(), f.Number(), f.Name(), f.Cardinality(), kind))
		}
	}
	return lines
}

func TestTheGeneratedCodeIsThatOfTheProto(t *testing.T) {
	generated := protodesc.ToFileDescriptorProto(pluginv1.File_plugin_proto)
	var declared, served []string
	for _, method := range generated.GetService()[0].GetMethod() {
		declared = append(declared, method.GetName())
	}
	for _, method := range pluginv1.Plugin_ServiceDesc.Methods {
		served = append(served, method.MethodName)
	}
	if !slices.Equal(declared, served) {
		t.Errorf("plugin_grpc.pb.go serves %s, not %s; run: make proto", served, declared)
	}

	if _, err := exec.LookPath("protoc"); err != nil && os.Getenv("CI") == "" {
		t.Skip("skipped: it needs protoc")
	}
	const source = "../sdk/pluginv1/plugin.proto"
	testkit.Read(t, source) // so that go test does not reuse a pass after an edit
	compiled := filepath.Join(t.TempDir(), "descriptors")
	if out, err := exec.Command("protoc", "-I", filepath.Dir(source), "-o", compiled, filepath.Base(source)).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	var set descriptorpb.FileDescriptorSet
	data, err := os.ReadFile(compiled)
	if err != nil || proto.Unmarshal(data, &set) != nil {
		t.Fatalf("cannot read what protoc wrote: %v", err)
	}
	if !proto.Equal(set.GetFile()[0], generated) {
		t.Error("plugin.pb.go is not the code of plugin.proto; run: make proto")
	}
}

func TestBaselineOfTheHTTPRoutes(t *testing.T) {
	var routes []string
	for _, route := range regexp.MustCompile(`\.Handle(?:Func)?\("([^"]+)"`).FindAllStringSubmatch(
		testkit.Read(t, "../internal/telemetry/monitor.go"), -1) {
		routes = append(routes, route[1])
	}
	baseline.Check(t, "routes.txt", "probes and scrapers", routes)
}
