package settings

import (
	"bytes"
	"encoding/json"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/lazyregexp"
)

var (
	// quotedText finds a quoted key or value, after what leads up to it. Straight
	// quotes are matched too, so that curly ones inside them are left alone.
	quotedText = lazyregexp.New(`(?m)((?:^|[:=,\[{-])[ \t\x{a0}]*)("[^"\n]*"|'[^'\n]*'|[“”„][^“”"\n]*[“”]|[‘’][^‘’'\n]*[‘’])`)
	// layoutSpace finds the white space at either end of a line, or beside a sign of the syntax.
	layoutSpace  = lazyregexp.New(`(?m)(^[ \t\x{a0}]*-|^|[:=,\[{])[ \t\x{a0}]+|[ \t\x{a0}]+($|[:=,\]}#\r])[ \t\x{a0}]*`)
	slashComment = lazyregexp.New(`(?m)^([ \t]*)// `)
	// windowsPath has single backslashes after a drive, a point or a server's name, perhaps as the value of NAME=.
	windowsPath = lazyregexp.New(`^"([\w.-]+=)?([A-Za-z]:|\.\.?|\\\\[^\\]+)\\[^\\]`)
)

// mend corrects the slips that have only one sensible meaning, but that a parser would refuse or misread: curly quotes,
// the backslashes of "C:\new", indents of tabs or no-break spaces, and the comments that editors allow in JSON.
func mend(data []byte) []byte {
	const dosEndOfFile = "\x1a"
	data = bytes.TrimRight(data, dosEndOfFile)
	data = mendNoBreakSpaces(data)
	// In a file that also indents with spaces, the width of a tab cannot be known.
	if !bytes.HasPrefix(data, []byte(" ")) && !bytes.Contains(data, []byte("\n ")) {
		data = expandIndents(data)
	}
	data = slashComment().ReplaceAll(data, []byte("$1# "))
	return quotedText().ReplaceAllFunc(data, func(match []byte) []byte {
		parts := quotedText().FindSubmatch(match)
		return []byte(string(parts[1]) + mendQuoted(string(parts[2])))
	})
}

// mendNoBreakSpaces makes plain spaces of those that lay the file out. One inside a value stays, since a path may have it.
func mendNoBreakSpaces(data []byte) []byte {
	const noBreakSpace = "\u00a0"
	if !bytes.Contains(data, []byte(noBreakSpace)) {
		return data
	}
	isQuoted := make([]bool, len(data))
	for _, match := range quotedText().FindAllSubmatchIndex(data, -1) {
		for i := match[4]; i < match[5]; i++ {
			isQuoted[i] = true
		}
	}
	var mended []byte
	copied := 0
	for _, match := range layoutSpace().FindAllIndex(data, -1) {
		from, to := match[0], match[1]
		if !isQuoted[from] {
			mended = append(mended, data[copied:from]...)
			mended = append(mended, bytes.ReplaceAll(data[from:to], []byte(noBreakSpace), []byte(" "))...)
			copied = to
		}
	}
	return append(mended, data[copied:]...)
}

func expandIndents(data []byte) (expanded []byte) {
	for line := range bytes.Lines(data) {
		rest := bytes.TrimLeft(line, "\t")
		indent := strings.Repeat("    ", len(line)-len(rest))
		expanded = append(expanded, indent+string(rest)...)
	}
	return expanded
}

func mendQuoted(quoted string) string {
	switch runes := []rune(quoted); runes[0] {
	case '“', '”', '„':
		quoted = `"` + string(runes[1:len(runes)-1]) + `"`
	case '‘', '’':
		quoted = `'` + string(runes[1:len(runes)-1]) + `'`
	}
	if windowsPath().MatchString(quoted) {
		return strings.ReplaceAll(quoted, `\`, `\\`)
	}
	// Quoting the text again removes those of JSON's escapes that the other formats lack.
	var text string
	if strings.Contains(quoted, `\`) && json.Unmarshal([]byte(quoted), &text) == nil {
		return strconv.Quote(text)
	}
	return quoted
}
