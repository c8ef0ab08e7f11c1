package storage

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// transportFunc stands in for the network.
type transportFunc func(*http.Request) (*http.Response, error)

func (f transportFunc) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

// setAWS gives the test a new home with these files, and no AWS variables but those listed.
func setAWS(t *testing.T, config, keys string, variables ...string) {
	t.Helper()
	home := t.TempDir()
	dir := filepath.Join(home, ".aws")
	must(0, os.Mkdir(dir, 0o700))
	must(0, os.WriteFile(filepath.Join(dir, "config"), []byte(config), 0o600))
	must(0, os.WriteFile(filepath.Join(dir, "credentials"), []byte(keys), 0o600))
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "AWS_") {
			t.Setenv(name, "")
		}
	}
	for _, variable := range append([]string{"HOME=" + home, "USERPROFILE=" + home}, variables...) {
		name, value, _ := strings.Cut(variable, "=")
		t.Setenv(name, value)
	}
}

// No request of this test leaves the process.
func TestWhereAProfileSendsDataAndAsWhom(t *testing.T) {
	const (
		lab     = "AWS_PROFILE=lab"
		labKeys = "[lab]\naws_access_key_id = FILEKEY\naws_secret_access_key = hidden\n"
		envKeys = " AWS_ACCESS_KEY_ID=ENVKEY AWS_SECRET_ACCESS_KEY=hidden"
		own     = "[profile lab]\nendpoint_url = http://own.test\n"
		service = "[services mine]\nsts =\n  endpoint_url = http://sts.test\ns3 =\n  endpoint_url = http://service.test\n"
	)
	for _, tc := range []struct{ name, config, keys, variables, want string }{
		{"an endpoint", own, labKeys, lab, "own.test as FILEKEY"},
		{"the older variable", own, labKeys, "AWS_DEFAULT_PROFILE=lab", "own.test as FILEKEY"},
		{"variables come first", own, labKeys, lab + envKeys + " AWS_ENDPOINT_URL=http://env.test", "env.test as ENVKEY"},
		{"services", own + "services = mine\n" + service, labKeys, lab, "service.test as FILEKEY"},
		{"services without S3", own + "services = x\n[services x]\nsts =\n  endpoint_url = http://sts.test\n", labKeys, lab, "own.test"},
		{"a nested endpoint", "[profile lab]\ns3 =\n  endpoint_url = http://nested.test\n", labKeys, lab, "nested.test as FILEKEY"},
		{"an endpoint among the keys", "", labKeys + "endpoint_url = http://own.test\n", lab, "own.test as FILEKEY"},
		{"keys in the configuration", own + strings.TrimPrefix(labKeys, "[lab]\n"), "", lab, "own.test as FILEKEY"},
		{"the default profile", "[profile default]\nendpoint_url = http://own.test\n", "", envKeys, "own.test as ENVKEY"},
		{"an open server", own, "", lab, "own.test as nobody"},
		{"keys alone", "", labKeys, lab, "amazonaws.com as FILEKEY"},
		{"a role that variables overrule", own + "role_arn = r\n", "", lab + envKeys, "own.test as ENVKEY"},

		{"nothing", "", "", "", "no S3 endpoint and no keys"},
		{"a mistyped profile", own, labKeys, "AWS_PROFILE=lba" + envKeys, `the profile "lba" of AWS_PROFILE is in neither`},
		{"an empty profile", "[profile lab]\nregion = x\n", "", lab, "has neither keys nor an endpoint_url"},
		{"a bare section", "[lab]\nendpoint_url = http://own.test\n", labKeys, lab, "must be written [profile lab]"},
		{"a role", own + "role_arn = r\nsource_profile = lab\n", labKeys, lab, "has role_arn, which pepfleet does not support"},
		{"mistyped services", own + "services = mien\n" + service, labKeys, lab, "has no [services mien]"},
		{"flat services", "[profile lab]\nservices = x\n[services x]\ns3 =\nendpoint_url = http://a.test\n", labKeys, lab, "an indented"},
		{"a mistyped endpoint", "[profile lab]\nendpoint-url = http://own.test\n", labKeys, lab, "has endpoint-url, but no endpoint_url"},
		{"an ignored endpoint", own, labKeys, lab + " AWS_IGNORE_CONFIGURED_ENDPOINT_URLS=true", "remove one of them"},
		{"FIPS", "[profile lab]\nuse_fips_endpoint = true\n", labKeys, lab, "use_fips_endpoint"},
		{"a missing file", "", labKeys, lab + " AWS_CONFIG_FILE=absent", "AWS_CONFIG_FILE: "},
		{"a damaged file", own + "hidden\n", labKeys, lab, "has a line that is neither"},
		{"half the keys in a file", own, "[lab]\naws_access_key_id = FILEKEY\n", lab, "gives no keys"},
		{"half the keys in variables", own, "", lab + " AWS_ACCESS_KEY_ID=ENVKEY", "AWS_SECRET_ACCESS_KEY is not"},
		{"a program that fails", own + "credential_process = /absent/program x\n", "", lab, "gives no keys"},
		{
			"a metadata service that fails", "", "", "AWS_EC2_METADATA_DISABLED=false AWS_EC2_METADATA_SERVICE_ENDPOINT=http://role.test",
			"gives no keys",
		},
	} {
		t.Run(tc.name, func(t *testing.T) {
			setAWS(t, tc.config, tc.keys, strings.Fields(tc.variables+" AWS_REGION=us-east-1")...)
			got := describeWrite(t)
			if !strings.Contains(got, tc.want) || strings.Contains(got, "hidden") {
				t.Errorf("got %q, want %q", got, tc.want)
			}
			if asked := strings.Count(got, "request to"); asked > 1 || (asked == 1 && strings.Contains(got, "error")) {
				t.Errorf("a needless request was made: %s", got)
			}
		})
	}
}

// describeWrite stores a file, and says which requests that made and how it failed.
func describeWrite(t *testing.T) (story string) {
	service, err := newS3Service(transportFunc(func(r *http.Request) (*http.Response, error) {
		if r.Host == "role.test" {
			return nil, errors.New("it is down")
		}
		_, key, signed := strings.Cut(r.Header.Get("Authorization"), "Credential=")
		key, _, _ = strings.Cut(key, "/")
		if !signed {
			key = "nobody"
		}
		story += fmt.Sprintf("request to %s as %s; ", r.URL.Host, key)
		return &http.Response{StatusCode: http.StatusOK, Body: http.NoBody, Request: r}, nil
	}))
	if err == nil {
		err = Write(t.Context(), bucket{client: service, name: "lab"}, "file", func(io.Writer) error { return nil })
	}
	if err != nil {
		story += "error: " + err.Error()
	}
	return story
}
