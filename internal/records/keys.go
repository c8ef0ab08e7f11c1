package records

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"unicode/utf8"
)

const (
	jobPrefix    = "job."
	cancelPrefix = "cancel."

	maxOwnerBytes = 200
	maxIDLength   = 64
)

func (j Job) key() string       { return jobPrefix + escapeOwner(j.Owner) + "." + j.ID }
func (j Job) cancelKey() string { return cancelPrefix + escapeOwner(j.Owner) + "." + j.ID }

// CheckOwner refuses a text that cannot be an owner.
func CheckOwner(owner string) error {
	if owner == "" || len(owner) > maxOwnerBytes || !utf8.ValidString(owner) {
		return errors.New("an owner is a text in UTF-8 of 1 to 200 bytes")
	}
	return nil
}

// escapeOwner makes one token of a subject from any text. Letters, digits, "-" and "_" stay as they are,
// so that permissions can name most owners plainly. Any other byte becomes "=" and its two hexadecimal digits.
func escapeOwner(owner string) string {
	var token strings.Builder
	for _, b := range []byte(owner) {
		if isUpperOrDigit(rune(b)) || ('a' <= b && b <= 'z') || b == '-' || b == '_' {
			token.WriteByte(b)
		} else {
			fmt.Fprintf(&token, "=%02X", b)
		}
	}
	return token.String()
}

// parseKey returns the owner and the id in a key of either kind. An owner that is not properly escaped is returned as it stands.
func parseKey(key string) (owner, id string) {
	_, rest, _ := strings.Cut(key, ".")
	token, id, _ := strings.Cut(rest, ".")
	owner, err := url.PathUnescape(strings.ReplaceAll(token, "=", "%"))
	if err != nil {
		return token, id
	}
	return owner, id
}

// isID reports whether a text has the form of a job's id, and so is safe in a subject.
func isID(text string) bool {
	return text != "" && len(text) <= maxIDLength && strings.TrimFunc(text, isUpperOrDigit) == ""
}

func isUpperOrDigit(r rune) bool { return ('A' <= r && r <= 'Z') || ('0' <= r && r <= '9') }
