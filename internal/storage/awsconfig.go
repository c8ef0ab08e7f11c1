package storage

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/minio/minio-go/v7/pkg/credentials"
	"gopkg.in/ini.v1"
)

// This file reads the variables and files of the AWS tools. A setting that decides where data goes, or
// as whom, is either followed or refused by name. To pass over it would send the data to Amazon.

// awsProfile is one profile of the configuration file and the credentials file together.
type awsProfile struct {
	name string
	// named says that a variable chose it.
	named bool
	// settings has a nested one under both names, as in "s3.endpoint_url".
	settings map[string]string

	config     *ini.File
	configPath string
}

// loadProfile reads the profile that the variables name, or else the default one, which need not exist.
func loadProfile() (*awsProfile, error) {
	home, _ := os.UserHomeDir() // Without a home there are no files.
	named := cmp.Or(os.Getenv("AWS_PROFILE"), os.Getenv("AWS_DEFAULT_PROFILE"))
	p := &awsProfile{
		name: cmp.Or(named, "default"), named: named != "", settings: map[string]string{},
		configPath: cmp.Or(os.Getenv("AWS_CONFIG_FILE"), filepath.Join(home, ".aws", "config")),
	}
	keysPath := cmp.Or(os.Getenv("AWS_SHARED_CREDENTIALS_FILE"), filepath.Join(home, ".aws", "credentials"))
	keys, err := loadINI(keysPath)
	if err != nil {
		return nil, err
	}
	if p.config, err = loadINI(p.configPath); err != nil {
		return nil, err
	}
	sections := []*ini.Section{findSection(p.config, "profile "+p.name), findSection(keys, p.name)}
	bare := findSection(p.config, p.name)
	switch {
	case p.name == "default":
		sections = append([]*ini.Section{bare}, sections...)
	case bare != nil && sections[0] == nil:
		return nil, fmt.Errorf("%s has [%s], which must be written [profile %[2]s]", p.configPath, p.name)
	case sections[0] == nil && sections[1] == nil:
		return nil, fmt.Errorf("the profile %q of AWS_PROFILE is in neither %s nor %s", p.name, p.configPath, keysPath)
	}
	for _, section := range sections {
		addSettings(p.settings, section)
	}
	return p, nil
}

// loadINI takes a file that is not there for an empty one.
func loadINI(path string) (*ini.File, error) {
	data, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("cannot read the AWS settings: %w", err)
	}
	file, err := ini.LoadSources(ini.LoadOptions{AllowNestedValues: true, InsensitiveKeys: true}, data)
	if err != nil { // Its text quotes the line, which may hold a key.
		return nil, fmt.Errorf("%s has a line that is neither [SECTION] nor NAME = VALUE", path)
	}
	return file, nil
}

// findSection allows any spaces around the words of a name. It returns nil if there is no such section.
func findSection(file *ini.File, name string) *ini.Section {
	for _, section := range file.Sections() {
		if strings.Join(strings.Fields(strings.ReplaceAll(section.Name(), `"`, "")), " ") == name {
			return section
		}
	}
	return nil
}

func addSettings(settings map[string]string, section *ini.Section) {
	if section == nil {
		return
	}
	for _, key := range section.Keys() {
		settings[key.Name()] = key.Value()
		for _, line := range key.NestedValues() {
			name, value, _ := strings.Cut(line, "=")
			settings[key.Name()+"."+strings.TrimSpace(name)] = strings.TrimSpace(value)
		}
	}
}

// errorf begins an error with the profile's name.
func (p *awsProfile) errorf(format string, args ...any) error {
	return fmt.Errorf("the AWS profile %q %w", p.name, fmt.Errorf(format, args...))
}

// isOn reports whether a setting is true in the profile or in its variable.
func (p *awsProfile) isOn(setting string) bool {
	return strings.EqualFold(cmp.Or(os.Getenv("AWS_"+strings.ToUpper(setting)), p.settings[setting]), "true")
}

func (p *awsProfile) region() string {
	return cmp.Or(os.Getenv("AWS_REGION"), os.Getenv("AWS_DEFAULT_REGION"), p.settings["region"])
}

// endpoint returns the URL of S3, or "" if the user means Amazon's.
func (p *awsProfile) endpoint() (string, error) {
	endpoint := cmp.Or(os.Getenv("AWS_ENDPOINT_URL_S3"), os.Getenv("AWS_ENDPOINT_URL"))
	if endpoint == "" {
		ofService, err := p.serviceEndpoint()
		if err != nil {
			return "", err
		}
		endpoint = cmp.Or(ofService, p.settings["s3.endpoint_url"], p.settings["s3api.endpoint_url"], p.settings["endpoint_url"])
	}
	switch {
	case endpoint == "":
		return "", p.checkMeansAmazon()
	case p.isOn("ignore_configured_endpoint_urls"):
		return "", p.errorf("has an endpoint and ignore_configured_endpoint_urls; remove one of them")
	}
	return endpoint, nil
}

// serviceEndpoint returns what the profile's services section says of S3, if it has one.
func (p *awsProfile) serviceEndpoint() (string, error) {
	name := p.settings["services"]
	if name == "" {
		return "", nil
	}
	section := findSection(p.config, "services "+name)
	if section == nil {
		return "", p.errorf("names the services %q, but %s has no [services %[1]s]", name, p.configPath)
	}
	services := map[string]string{}
	addSettings(services, section)
	_, hasS3 := services["s3"]
	if services["s3.endpoint_url"] == "" && (hasS3 || services["endpoint_url"] != "") {
		return "", p.errorf(`names the services %q, which need an indented endpoint_url below "s3 ="`, name)
	}
	return services["s3.endpoint_url"], nil
}

// checkMeansAmazon refuses a profile without an endpoint that shows signs of wanting one.
func (p *awsProfile) checkMeansAmazon() error {
	for name := range p.settings {
		setting := strings.TrimPrefix(name, "s3.")
		if strings.HasPrefix(setting, "endpoint") && setting != "endpoint_discovery_enabled" {
			return p.errorf("has %s, but no endpoint_url with a URL", setting)
		}
	}
	if p.isOn("use_fips_endpoint") {
		return p.errorf("asks for use_fips_endpoint, which pepfleet does not support; give that endpoint in AWS_ENDPOINT_URL")
	}
	if path := os.Getenv("AWS_CONFIG_FILE"); path != "" {
		if _, err := os.Stat(path); err != nil {
			return fmt.Errorf("AWS_CONFIG_FILE: %w", err)
		}
	}
	return nil
}

// keySource returns the one place that the keys come from, or nil if none is named.
// The role of a machine or container is asked for only if the environment says that there is one.
func (p *awsProfile) keySource() (credentials.Provider, error) {
	id := cmp.Or(os.Getenv("AWS_ACCESS_KEY_ID"), os.Getenv("AWS_ACCESS_KEY"))
	secret := cmp.Or(os.Getenv("AWS_SECRET_ACCESS_KEY"), os.Getenv("AWS_SECRET_KEY"))
	if id != "" && secret != "" {
		return &credentials.EnvAWS{}, nil
	}
	if id != "" {
		return nil, errors.New("AWS_ACCESS_KEY_ID is set, but AWS_SECRET_ACCESS_KEY is not")
	}
	if setting := p.firstOf("role_arn", "source_profile", "credential_source", "web_identity_token_file", "login_session"); setting != "" {
		return nil, p.errorf(`has %s, which pepfleet does not support; `+
			`put its keys in the environment with "aws configure export-credentials --format env"`, setting)
	}
	switch {
	case p.firstOf("aws_access_key_id", "aws_secret_access_key", "credential_process", "sso_session", "sso_start_url") != "":
		return &credentials.FileAWSCredentials{Profile: p.name}, nil
	case os.Getenv("AWS_WEB_IDENTITY_TOKEN_FILE") != "":
		return &credentials.IAM{Endpoint: cmp.Or(os.Getenv("AWS_ENDPOINT_URL_STS"), os.Getenv("AWS_ENDPOINT_URL"))}, nil
	case os.Getenv("AWS_CONTAINER_CREDENTIALS_RELATIVE_URI") != "", os.Getenv("AWS_CONTAINER_CREDENTIALS_FULL_URI") != "":
		return &credentials.IAM{}, nil
	case strings.EqualFold(os.Getenv("AWS_EC2_METADATA_DISABLED"), "false"):
		return &credentials.IAM{Endpoint: os.Getenv("AWS_EC2_METADATA_SERVICE_ENDPOINT")}, nil
	case secret != "":
		return nil, errors.New("AWS_SECRET_ACCESS_KEY is set, but AWS_ACCESS_KEY_ID is not")
	}
	return nil, nil
}

// firstOf returns the first of the settings that the profile has, or "".
func (p *awsProfile) firstOf(settings ...string) string {
	for _, setting := range settings {
		if p.settings[setting] != "" {
			return setting
		}
	}
	return ""
}
