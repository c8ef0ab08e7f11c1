// Pwm is an enzyme plugin for a protease that is known by a position weight
// matrix: it cuts where the weights of the residues around a bond reach a threshold.
package main

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/sdk"
)

// example is made up, to resemble a caspase. It is no measurement.
const example = "P4 D=2 L=1 I=1 V=1; P3 E=1; P1 D=4; P1' G=1 S=1 A=1 P=-4"

// position has the weight of each letter at an offset from the bond: -1 is P1, 0 is P1'.
type position struct {
	offset  int
	weights [256]float64
}

type protease struct {
	matrix    []position
	threshold float64
}

func (p *protease) Cut(sequence string) (cuts []int) {
	for bond := 1; bond < len(sequence); bond++ {
		sum := 0.0
		for i := range p.matrix {
			if at := bond + p.matrix[i].offset; at >= 0 && at < len(sequence) {
				sum += p.matrix[i].weights[sequence[at]]
			}
		}
		if sum >= p.threshold-1e-9 { // The margin lets 0.1 + 0.7 reach 0.8.
			cuts = append(cuts, bond)
		}
	}
	return cuts
}

// parseMatrix reads rows such as "P1' G=1 P=-4", which are separated by semicolons or line ends.
func parseMatrix(text string) (matrix []position, err error) {
	name := regexp.MustCompile(`^P([1-9]\d?)('?)$`)
	for row := range strings.FieldsFuncSeq(text, func(c rune) bool { return c == ';' || c == '\n' }) {
		words := strings.Fields(strings.ToUpper(row))
		if len(words) == 0 || words[0][0] == '#' {
			continue
		}
		parts := name.FindStringSubmatch(words[0])
		if parts == nil {
			return nil, fmt.Errorf("matrix: the row %q must begin with a position, such as P2 or P1'", row)
		}
		number, _ := strconv.Atoi(parts[1])
		p := position{offset: -number}
		if parts[2] == "'" {
			p.offset = number - 1
		}
		for _, word := range words[1:] {
			letter, value, _ := strings.Cut(word, "=")
			weight, err := strconv.ParseFloat(value, 64)
			if err != nil || math.IsNaN(weight) || len(letter) != 1 || letter < "A" || letter > "Z" {
				return nil, fmt.Errorf("matrix: in the row %s, expected LETTER=WEIGHT, not %q", words[0], word)
			}
			p.weights[letter[0]] = weight
		}
		matrix = append(matrix, p)
	}
	if matrix == nil {
		return nil, errors.New("matrix: it has no rows")
	}
	return matrix, nil
}

func newPlugin() sdk.Plugin {
	p := &protease{}
	options := flag.NewFlagSet("pwm", flag.ContinueOnError)
	matrix := options.String("matrix", example, "a row for each position, separated by ; or lines; what is left out weighs 0")
	options.Float64Var(&p.threshold, "threshold", 6, "the least sum of weights at which a bond is cut")
	return sdk.Plugin{
		Name: "pwm", Version: "1.0.0", Summary: "where a position weight matrix reaches a threshold",
		Options: options, Enzyme: p,
		Init: func() (err error) {
			p.matrix, err = parseMatrix(*matrix)
			return err
		},
	}
}

func main() { sdk.Serve(newPlugin()) }
