// Package kubernetes checks deploy/kubernetes against Kubernetes's own types,
// KEDA's schema and nats-server's parser. It needs no cluster.
package kubernetes

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	apps "k8s.io/api/apps/v1"
	batch "k8s.io/api/batch/v1"
	core "k8s.io/api/core/v1"
	policy "k8s.io/api/policy/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/serializer"
	"k8s.io/kube-openapi/pkg/validation/spec"
	"k8s.io/kube-openapi/pkg/validation/strfmt"
	"k8s.io/kube-openapi/pkg/validation/validate"
	"sigs.k8s.io/yaml"
)

const (
	folder = "../../../deploy/kubernetes"
	keda   = "github.com/kedacore/keda/v2@v2.18.0"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path ...string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	must(t, err)
	return data
}

func TestManifests(t *testing.T) {
	scheme := runtime.NewScheme()
	groups := runtime.NewSchemeBuilder(apps.AddToScheme, batch.AddToScheme, core.AddToScheme, policy.AddToScheme)
	must(t, groups.AddToScheme(scheme))
	decoder := serializer.NewCodecFactory(scheme, serializer.EnableStrict).UniversalDeserializer()

	var kustomization struct{ Resources []string }
	must(t, yaml.Unmarshal(read(t, folder, "kustomization.yaml"), &kustomization))
	var natsConf string
	for _, name := range append(kustomization.Resources, "digest-job.yaml") {
		t.Run(name, func(t *testing.T) {
			for document := range strings.SplitSeq(string(read(t, folder, name)), "\n---\n") {
				if strings.Contains(document, "apiVersion: keda.sh/v1alpha1\nkind: ScaledObject\n") {
					checkScaledObject(t, []byte(document))
					continue
				}
				object, _, err := decoder.Decode([]byte(document), nil, nil)
				must(t, err)
				switch object := object.(type) {
				case *core.ConfigMap:
					natsConf = object.Data["nats.conf"]
				case *apps.StatefulSet:
					checkPod(t, object.Spec.Template.Spec)
					checkNATS(t, natsConf, object.Spec.Template.Spec.Containers[0].Env)
				case *apps.Deployment:
					checkPod(t, object.Spec.Template.Spec)
				case *batch.Job:
					checkUsageErrorIsFinal(t, object.Spec)
					checkPod(t, object.Spec.Template.Spec)
				}
			}
		})
	}
}

func checkPod(t *testing.T, pod core.PodSpec) {
	t.Helper()
	container := pod.Containers[0]
	if !*pod.SecurityContext.RunAsNonRoot || !*container.SecurityContext.ReadOnlyRootFilesystem {
		t.Errorf("%s is not locked down", container.Name)
	}
	for _, probe := range []*core.Probe{container.LivenessProbe, container.ReadinessProbe} {
		if !slices.ContainsFunc(container.Ports, func(port core.ContainerPort) bool { return port.Name == probe.HTTPGet.Port.StrVal }) {
			t.Errorf("%s has no port for %s", container.Name, probe.HTTPGet.Path)
		}
	}
	for _, mount := range container.VolumeMounts {
		if !slices.ContainsFunc(pod.Volumes, func(volume core.Volume) bool { return volume.Name == mount.Name }) {
			t.Errorf("%s has no volume %s", container.Name, mount.Name)
		}
	}
}

// checkUsageErrorIsFinal wants a job to fail at once on exit code 2, and to try again after any other.
func checkUsageErrorIsFinal(t *testing.T, job batch.JobSpec) {
	t.Helper()
	// Under any other policy the kubelet restarts the container itself, and the rules are never asked.
	if job.Template.Spec.RestartPolicy != core.RestartPolicyNever || job.PodFailurePolicy == nil {
		t.Fatal("the job has no rules for failed pods that take effect")
	}
	rule := job.PodFailurePolicy.Rules[0]
	codes := rule.OnExitCodes
	if rule.Action != batch.PodFailurePolicyActionFailJob || codes.Operator != batch.PodFailurePolicyOnExitCodesOpIn ||
		!slices.Equal(codes.Values, []int32{2}) {
		t.Errorf("the first rule is %+v", rule)
	}
}

// checkNATS expands the variables as the kubelet does.
func checkNATS(t *testing.T, conf string, env []core.EnvVar) {
	t.Helper()
	const secret = "12e4ab"
	var earlier []string
	for _, variable := range env {
		value := strings.NewReplacer(earlier...).Replace(variable.Value)
		if from := variable.ValueFrom; from != nil && from.SecretKeyRef != nil {
			value = secret
		} else if from != nil {
			value = "nats-0"
		}
		t.Setenv(variable.Name, value)
		earlier = append(earlier, "$("+variable.Name+")", value)
	}
	options := new(server.Options)
	must(t, options.ProcessConfigString(conf))
	password, _ := options.Routes[2].User.Password()
	if !options.JetStream || options.Password != secret || options.Cluster.Password != secret || password != secret {
		t.Errorf("the server would run with %+v", options)
	}
}

func checkScaledObject(t *testing.T, document []byte) {
	t.Helper()
	download := exec.Command("go", "mod", "download", "-json", keda)
	download.Dir = t.TempDir() // only its schema is wanted, not its requirements
	out, err := download.Output()
	must(t, err)
	var module struct{ Dir string }
	must(t, json.Unmarshal(out, &module))
	var definition struct {
		Spec struct {
			Versions []struct {
				Schema struct{ OpenAPIV3Schema spec.Schema }
			}
		}
	}
	must(t, yaml.Unmarshal(read(t, module.Dir, "config/crd/bases/keda.sh_scaledobjects.yaml"), &definition))
	schema := strict(definition.Spec.Versions[0].Schema.OpenAPIV3Schema)
	var object map[string]any
	must(t, yaml.UnmarshalStrict(document, &object))
	must(t, validate.AgainstSchema(&schema, object, strfmt.Default))
}

// strict refuses the unknown fields that a cluster would drop in silence.
func strict(schema spec.Schema) spec.Schema {
	for name, property := range schema.Properties {
		schema.Properties[name], schema.AdditionalProperties = strict(property), &spec.SchemaOrBool{Allows: false}
	}
	if schema.Items != nil {
		*schema.Items.Schema = strict(*schema.Items.Schema)
	}
	return schema
}
