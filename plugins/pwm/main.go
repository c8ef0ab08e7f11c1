// Pwm is an enzyme plugin for a protease that is known by a position weight
// matrix: it cuts where the weights of the residues around a bond reach a threshold.
// The probability of a cut is a logistic function of that sum, and is a half at the threshold.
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
	// scale is the rise in the sum that multiplies the odds of a cut by e. least is the lowest probability of a site.
	scale, least float64
}

func (p *protease) cut(_ *sdk.Call, protein sdk.Protein) (sites []sdk.Site, _ error) {
	sequence := protein.Sequence
	leastSum := p.threshold + p.scale*math.Log(p.least/(1-p.least))
	for bond := 1; bond < len(sequence); bond++ {
		sum := 0.0
		for i := range p.matrix {
			if at := bond + p.matrix[i].offset; at >= 0 && at < len(sequence) {
				sum += p.matrix[i].weights[sequence[at]]
			}
		}
		if sum >= leastSum-1e-9 { // The margin lets 0.1 + 0.7 reach 0.8.
			sites = append(sites, sdk.Site{Position: bond, Probability: 1 / (1 + math.Exp((p.threshold-sum)/p.scale))})
		}
	}
	return sites, nil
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

func newPlugin() sdk.Extended {
	p := &protease{}
	options := flag.NewFlagSet("pwm", flag.ContinueOnError)
	matrix := options.String("matrix", example, "a row for each position, separated by ; or lines; what is left out weighs 0")
	options.Float64Var(&p.threshold, "threshold", 6, "the sum of weights at which a bond is cut half of the time")
	options.Float64Var(&p.scale, "scale", 1, "the rise in the sum that multiplies the odds of a cut by e")
	options.Float64Var(&p.least, "min", 0.5, "the least probability at which a bond is a site")
	return sdk.Extended{
		Plugin: sdk.Plugin{
			Name: "pwm", Version: "1.1.0", Summary: "where a position weight matrix reaches a threshold", Options: options,
			Init: func() (err error) {
				isValid := p.scale > 0 && !math.IsInf(p.scale, 0) && p.least > 0 && p.least < 1
				if !isValid {
					return errors.New("scale must be above 0, and min between 0 and 1")
				}
				if math.IsNaN(p.threshold) {
					return errors.New("threshold must be a number")
				}
				p.matrix, err = parseMatrix(*matrix)
				return err
			},
		},
		CutProtein: p.cut,
	}
}

func main() { sdk.ServeExtended(newPlugin()) }
