package storage

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"
	"gopkg.in/ini.v1"
)

// s3Client is set up as the AWS tools are. Each process has its own endpoint and keys: none travel with a job.
var s3Client = sync.OnceValues(func() (*minio.Core, error) {
	profile := configuredProfile()
	endpoint, err := url.Parse(cmp.Or(
		os.Getenv("AWS_ENDPOINT_URL_S3"), os.Getenv("AWS_ENDPOINT_URL"), profile["endpoint_url"], "https://s3.amazonaws.com"))
	if err != nil || !isEndpoint(endpoint) {
		return nil, errors.New("the S3 endpoint (AWS_ENDPOINT_URL) must be http://HOST[:PORT] or https://HOST[:PORT]")
	}
	client, err := minio.NewCore(endpoint.Host, &minio.Options{
		Creds:  credentials.NewChainCredentials(keySources()),
		Secure: endpoint.Scheme == "https",
		Region: cmp.Or(os.Getenv("AWS_REGION"), os.Getenv("AWS_DEFAULT_REGION"), profile["region"]),
	})
	if err != nil {
		return nil, fmt.Errorf("cannot use the S3 endpoint: %w", err)
	}
	return client, nil
})

// isEndpoint reports whether a URL is HTTP or HTTPS, with neither a user nor a path.
func isEndpoint(u *url.URL) bool {
	return (u.Scheme == "http" || u.Scheme == "https") && u.User == nil && strings.Trim(u.Path, "/") == ""
}

// keySources lists where keys are looked for. The role of a machine or
// container is asked for only if the environment says that there is one.
func keySources() []credentials.Provider {
	sources := []credentials.Provider{&credentials.EnvAWS{}, &credentials.FileAWSCredentials{}}
	role := cmp.Or(os.Getenv("AWS_WEB_IDENTITY_TOKEN_FILE"),
		os.Getenv("AWS_CONTAINER_CREDENTIALS_RELATIVE_URI"), os.Getenv("AWS_CONTAINER_CREDENTIALS_FULL_URI"))
	if role != "" || strings.EqualFold(os.Getenv("AWS_EC2_METADATA_DISABLED"), "false") {
		sources = append(sources, &credentials.IAM{})
	}
	return sources
}

// configuredProfile returns the user's section of ~/.aws/config, if there is one.
func configuredProfile() map[string]string {
	home, _ := os.UserHomeDir()
	config, err := ini.Load(cmp.Or(os.Getenv("AWS_CONFIG_FILE"), filepath.Join(home, ".aws", "config")))
	if err != nil {
		return nil
	}
	section := cmp.Or(os.Getenv("AWS_PROFILE"), "default")
	if section != "default" {
		section = "profile " + section
	}
	return config.Section(section).KeysHash()
}
