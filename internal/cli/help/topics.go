package help

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// Topic is a page of help about flags that many commands share. A command's own help only names those flags.
type Topic struct {
	// Name is the word after "pepfleet help". If a command has that name, the topic's flags end that command's help.
	Name string
	// Title says in a few words what the flags are for.
	Title string

	text string
	// names has spaces between the names of the flags.
	names string
}

// Topics returns all topics.
func Topics() []Topic {
	return []Topic{{
		Name: "fleet", Title: "Running on a fleet",
		text: `A job runs on all cores of this machine unless you give --nats, which sends it to
the workers of a fleet. "pepfleet serve" runs the broker through which they meet,
and "pepfleet worker" runs a worker. The results are the same either way.`,
		names: `nats detach priority owner job-name workers worker-wait any-build tmp-dir
			creds nkey token user password tls-ca tls-cert tls-key js-domain inbox-prefix`,
	}, {
		Name: "plugins", Title: "Loading plugins",
		names: "plugin plugin-option plugin-dir plugin-sha256 plugin-env plugin-timeout plugin-start-timeout plugin-tls",
	}, {
		Name: "logging", Title: "Logs and metrics",
		text: `pepfleet writes results to standard output or to -o, and everything else to standard
error. These flags turn the latter into a log for programs, and serve metrics.

Traces are set by OpenTelemetry's variables, of which these are the most used:

  OTEL_EXPORTER_OTLP_ENDPOINT  the collector's URL, which turns traces on; https encrypts
  OTEL_EXPORTER_OTLP_PROTOCOL  http/protobuf (the default), http/json or grpc
  OTEL_EXPORTER_OTLP_HEADERS   NAME=VALUE,... such as an API key; plugins do not get them
  OTEL_SERVICE_NAME            by default pepfleet for a job, and pepfleet-worker
  OTEL_TRACES_SAMPLER          by default all is kept, and workers follow the job's choice
  OTEL_TRACES_EXPORTER         otlp sends traces to localhost, and none turns them off
  OTEL_SDK_DISABLED            true turns them off
  TRACEPARENT                  the span below which the command appears

Spans that the collector does not take are dropped. At exit, pepfleet waits at most half
a second for the last of them.`,
		names: "log-format log-level metrics",
	}, {
		Name: "s3", Title: "Inputs and results on S3",
		text: `Inputs, --parts and --storage take s3://BUCKET/PREFIX. Each process takes each setting
from the first of these that it has:

  Profile   AWS_PROFILE, AWS_DEFAULT_PROFILE, "default". It is read from ~/.aws/config and
            ~/.aws/credentials, or from AWS_CONFIG_FILE and AWS_SHARED_CREDENTIALS_FILE
  Endpoint  AWS_ENDPOINT_URL_S3, AWS_ENDPOINT_URL, the s3 entry of the profile's services,
            the profile's endpoint_url, Amazon's
  Region    AWS_REGION, AWS_DEFAULT_REGION, the profile's region, the bucket's
  Keys      AWS_ACCESS_KEY_ID with AWS_SECRET_ACCESS_KEY and AWS_SESSION_TOKEN; the
            profile's keys, single sign-on or credential_process; the role that
            AWS_WEB_IDENTITY_TOKEN_FILE or AWS_CONTAINER_CREDENTIALS_* names

With neither keys nor an endpoint, pepfleet reads public data from Amazon and writes nothing.
It asks the instance metadata service only if AWS_EC2_METADATA_DISABLED is false.
SSL_CERT_FILE adds a certificate authority.

A setting that pepfleet cannot follow is refused by name, before any request. One of those
is a profile with role_arn: put the role's keys in the environment with
"aws configure export-credentials --format env".

The keys must be able to list, read, write and delete below the prefix. They should also be
able to list and abort multipart uploads, so that those of killed workers are removed.

A request that gets 429, 500, 503 or no answer is repeated for 90 s, or for 4 s if the
endpoint has never answered. Uploads go in pieces of 8 MiB, each with an MD5 sum. A broken
download goes on where it stopped, unless the object was replaced. If temporary files cannot
be removed, the job succeeds with a warning, and the same command removes them later.`,
	}}
}

// modelCommand has every flag of every topic, so the topics show them as it has them.
const modelCommand = "digest"

// Flags returns the flags that the topic describes. cmd is any command of the tree.
func (t Topic) Flags(cmd *cobra.Command) *pflag.FlagSet {
	model, _, _ := cmd.Root().Find([]string{modelCommand})
	return flagSet(group{names: t.names}.members(model, visibleFlags(model.LocalFlags())))
}

// FlagNames returns the names of those of a command's flags that the topic describes.
func (t Topic) FlagNames(cmd *cobra.Command) []string {
	var names []string
	for _, flag := range (group{names: t.names}).members(cmd, visibleFlags(cmd.LocalFlags())) {
		if t.describes(cmd, flag) {
			names = append(names, "--"+flag.Name)
		}
	}
	return names
}

// describes reports whether a command's help can leave a flag to the topic. It cannot if the flag works in another way
// in that command, as --tls-cert does in serve, or if the topic is what the command is about.
func (t Topic) describes(cmd *cobra.Command, flag *pflag.Flag) bool {
	if slices.Contains(strings.Fields(cmd.CommandPath()), t.Name) {
		return false
	}
	described := t.Flags(cmd).Lookup(flag.Name)
	return described != nil && described.Usage == flag.Usage
}

func isInTopic(cmd *cobra.Command, flag *pflag.Flag) bool {
	return slices.ContainsFunc(Topics(), func(t Topic) bool { return t.describes(cmd, flag) })
}
