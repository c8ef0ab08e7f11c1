package rpgcmd

import (
	"errors"
	"fmt"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
)

// errQuit stands for the answer "q", which ends the command without an error.
var errQuit = errors.New("quit")

// errorKind is how RPG begins the message of an error.
type errorKind string

const (
	otherError errorKind = "Error: "
	inputError errorKind = "Input Error: "
	fileError  errorKind = "File Error: "
	typeError  errorKind = "Type Error: "
	valueError errorKind = "Value Error: "
)

func (k errorKind) errorf(format string, args ...any) error {
	return rpgError{k, fmt.Errorf(format, args...)}
}

// rpgError is printed as RPG prints its own.
type rpgError struct {
	kind errorKind
	error
}

// Prefix takes the place of "pepfleet: ".
func (e rpgError) Prefix() string { return string(e.kind) }

func (e rpgError) Unwrap() error { return e.error }

// asInputError words the errors of the FASTA reader as RPG does, and leaves others as they are.
func asInputError(err error) error {
	place := ""
	if located, ok := errors.AsType[*fasta.Error](err); ok {
		place = fmt.Sprintf("\n(%s, line %d)", located.File, located.Line)
		err = rpgError{inputError, err}
	}
	if residue, ok := errors.AsType[*fasta.ResidueError](err); ok {
		return inputError.errorf("amino acid %q in %.200s not recognized.%s", residue.Character, strings.ToUpper(residue.Text), place)
	}
	return err
}
