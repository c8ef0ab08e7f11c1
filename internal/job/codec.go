package job

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"reflect"
)

// Encoding says how the fields of a kind's messages are written.
type Encoding int

const (
	// JSON starts quickest, which matters to a job as small as the digest of one peptide.
	JSON Encoding = iota
	// Gob is for messages that hold NaN or infinity, which JSON cannot, or long lists of numbers.
	// It turns a pointer to a zero number into nil, and an empty slice into nil.
	Gob
)

// Payload is bulk data in a binary form of the kind's own. A spec, task or receipt that embeds a Payload
// sends its bytes as they are, and the side that receives them gets a part of the message, not a copy.
//
// The rest of the message is appended to Data. So sending copies nothing if Data has capacity to spare,
// and the sender must leave Data and that spare capacity alone until the task, or for a spec the job, has ended.
type Payload struct {
	Data []byte `json:"-"`
}

func (p *Payload) payload() *Payload { return p }

// hasPayload is a pointer to a type that embeds a Payload.
type hasPayload interface{ payload() *Payload }

// A message is its payload, its encoded fields and a trailer. The trailer is three 32-bit numbers:
// the length of the fields, the codec's version, and the CRC32C of all that precedes that checksum.
const trailerSize = 12

// castagnoli is the CRC that processors compute in hardware, at many gigabytes a second.
var castagnoli = crc32.MakeTable(crc32.Castagnoli)

const sameVersionAdvice = "run the same version of pepfleet on the command and on all workers"

var (
	errDamaged = errors.New("the message is damaged; " + sameVersionAdvice)
	// ErrVersion is the error for a message whose kind has another version, or other fields, than this side's.
	ErrVersion = errors.New("the message is of another version; " + sameVersionAdvice)
)

// codec writes and reads the messages of one kind.
type codec struct {
	encoding Encoding
	// version is a hash of all that the two sides must agree on.
	version uint32
}

func (k Kind[Spec, Task, Receipt]) codec() codec {
	hash := crc32.New(castagnoli)
	_, _ = fmt.Fprintln(hash, k.Name, k.Version, k.Encoding)
	// Gob skips a field that it does not know, so a worker would ignore a new setting unless the fields are in the version.
	if k.Encoding == Gob {
		for _, message := range []reflect.Type{reflect.TypeFor[Spec](), reflect.TypeFor[Task](), reflect.TypeFor[Receipt]()} {
			describe(hash, message, map[reflect.Type]bool{})
		}
	}
	return codec{encoding: k.Encoding, version: hash.Sum32()}
}

// EncodeSpec returns the message that carries a spec, for one that travels without a job.
func (k Kind[Spec, Task, Receipt]) EncodeSpec(spec Spec) ([]byte, error) {
	return k.codec().encode(&spec)
}

// DecodeSpec undoes EncodeSpec.
func (k Kind[Spec, Task, Receipt]) DecodeSpec(message []byte) (spec Spec, err error) {
	err = k.codec().decode(message, &spec)
	return spec, err
}

// describe writes the names and kinds of all the exported fields that can be reached from a type.
func describe(w io.Writer, t reflect.Type, seen map[reflect.Type]bool) {
	_, _ = fmt.Fprintln(w, t.Kind())
	if seen[t] {
		return
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
		describe(w, t.Elem(), seen)
	case reflect.Struct:
		for field := range t.Fields() {
			if field.IsExported() {
				_, _ = fmt.Fprintln(w, field.Name)
				describe(w, field.Type, seen)
			}
		}
	}
}

// encode takes a pointer to a value, from which it removes the payload.
func (c codec) encode(value any) ([]byte, error) {
	var payload Payload
	if holder, ok := value.(hasPayload); ok {
		payload, *holder.payload() = *holder.payload(), payload
	}
	buffer := bytes.NewBuffer(payload.Data)
	var err error
	if c.encoding == Gob {
		err = gob.NewEncoder(buffer).Encode(value)
	} else {
		err = json.NewEncoder(buffer).Encode(value)
	}
	message := binary.LittleEndian.AppendUint32(buffer.Bytes(), uint32(buffer.Len()-len(payload.Data)))
	message = binary.LittleEndian.AppendUint32(message, c.version)
	return binary.LittleEndian.AppendUint32(message, crc32.Checksum(message, castagnoli)), err
}

// decode fills the value that it is given a pointer to.
func (c codec) decode(message []byte, value any) error {
	payload, fields, err := c.split(message)
	if err != nil {
		return err
	}
	switch {
	case c.encoding == Gob:
		err = gob.NewDecoder(bytes.NewReader(fields)).Decode(value)
	case string(fields) != "{}\n": // Most envelopes are empty, and one goroutine opens those of all tasks.
		decoder := json.NewDecoder(bytes.NewReader(fields))
		decoder.DisallowUnknownFields()
		err = decoder.Decode(value)
	}
	if err != nil {
		return fmt.Errorf("%w; %s", err, sameVersionAdvice)
	}
	if holder, ok := value.(hasPayload); ok {
		holder.payload().Data = payload
	} else if len(payload) > 0 {
		return ErrVersion
	}
	return nil
}

// split checks a message's trailer, and returns the two parts before it.
func (c codec) split(message []byte) (payload, fields []byte, err error) {
	end := len(message) - trailerSize
	if end < 0 {
		return nil, nil, errDamaged
	}
	start := end - int(binary.LittleEndian.Uint32(message[end:]))
	version := binary.LittleEndian.Uint32(message[end+4:])
	checksum := binary.LittleEndian.Uint32(message[end+8:])
	if start < 0 || start > end || checksum != crc32.Checksum(message[:end+8], castagnoli) {
		return nil, nil, errDamaged
	}
	if version != c.version {
		return nil, nil, ErrVersion
	}
	// The payload keeps the message's capacity, because a digest's fastest rows read a little beyond the end of a protein.
	return message[:start], message[start:end], nil
}
