package code

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/tricode-fec/tricode/gf"
)

const termAdvice = "write terms like 1, z^2, 3z or a^5 z^2, joined by + or -"

// maxExpansion bounds the products of terms that it takes to multiply out the brackets of one H(z).
const maxExpansion = 1 << 20

var errPowerTooLarge = errors.New("a power is too large")

// A polynomial maps each delay to its coefficient, which may be zero.
type polynomial map[int]gf.Elem

// An entryParser works out the entries of one H(z), by the grammar
//
//	sum    = [sign] term {sign term}
//	term   = factor {["*"] factor}
//	factor = (number | α | variable | "(" sum ")") ["^" integer]
type entryParser struct {
	field     *gf.Field
	variable  string // the first that was met
	direction int    // the sign of its exponents; 0 until one is met
	expansion int    // products of terms so far
}

func unreadable(tokens []token) error {
	return fmt.Errorf("cannot read %.20q; %s", spell(tokens), termAdvice)
}

func (p *entryParser) sum(tokens []token) (polynomial, error) {
	if len(tokens) == 0 {
		return nil, errors.New("it is empty; write 0 for a zero")
	}
	sum := polynomial{}
	for first := true; len(tokens) > 0; first = false {
		negated := tokens[0].text == "-"
		if tokens[0].kind == signToken && len(tokens) > 1 {
			tokens = tokens[1:]
		} else if !first {
			return nil, unreadable(tokens)
		}
		term, rest, err := p.term(tokens)
		if err != nil {
			return nil, err
		}
		for delay, value := range term {
			if negated {
				value = p.field.Neg(value)
			}
			sum[delay] = p.field.Add(sum[delay], value)
		}
		tokens = rest
	}
	return sum, nil
}

// term reads the product that the tokens begin with.
func (p *entryParser) term(tokens []token) (product polynomial, rest []token, err error) {
	previous := tokens[0].kind
	product, rest, err = p.factor(tokens)
	for err == nil && len(rest) > 0 {
		if rest[0].kind == timesToken && len(rest) > 1 {
			rest = rest[1:]
		} else if !mayFollow(previous, rest[0].kind) {
			break
		}
		previous = rest[0].kind
		var factor polynomial
		factor, rest, err = p.factor(rest)
		if err == nil {
			product, err = p.multiply(product, factor)
		}
	}
	return product, rest, err
}

// factor reads the factor that the tokens begin with.
func (p *entryParser) factor(tokens []token) (value polynomial, rest []token, err error) {
	base := tokens[0]
	if !base.isOperand() {
		return nil, nil, unreadable(tokens)
	}
	power := exponent{size: 1}
	rest = tokens[1:]
	if len(rest) > 0 && rest[0].kind == caretToken {
		var ok bool
		power, rest, ok = cutExponent(rest[1:])
		if !ok || base.kind == numberToken || base.kind == groupToken && power.negative {
			return nil, nil, unreadable(tokens)
		}
	}
	switch base.kind {
	case numberToken:
		value, err = p.constant(base.text)
	case alphaToken:
		value = p.powerOfAlpha(power)
	case variableToken:
		value, err = p.powerOfVariable(base.text, power)
	default:
		value, err = p.powerOfSum(base.inner, power.size)
	}
	return value, rest, err
}

type exponent struct {
	size     uint64
	negative bool
}

// cutExponent reads the integer that the tokens begin with, which may stand in brackets.
func cutExponent(tokens []token) (e exponent, rest []token, ok bool) {
	if len(tokens) > 0 && tokens[0].kind == groupToken {
		e, rest, ok = cutExponent(tokens[0].inner)
		return e, tokens[1:], ok && len(rest) == 0
	}
	if len(tokens) > 0 && tokens[0].text == "-" {
		e.negative = true
		tokens = tokens[1:]
	}
	if len(tokens) == 0 {
		return e, nil, false
	}
	size, err := strconv.ParseUint(tokens[0].text, 10, 64)
	e.size = size
	return e, tokens[1:], err == nil
}

func (p *entryParser) constant(digits string) (polynomial, error) {
	value, err := strconv.ParseUint(digits, 10, 64)
	if err != nil || !p.field.Contains(gf.Elem(value)) {
		return nil, fmt.Errorf("the coefficient %.20s is not in %v", digits, p.field)
	}
	return polynomial{0: gf.Elem(value)}, nil
}

func (p *entryParser) powerOfAlpha(power exponent) polynomial {
	value := p.field.Exp(power.size)
	if power.negative {
		value = p.field.Inv(value)
	}
	return polynomial{0: value}
}

func (p *entryParser) powerOfVariable(name string, power exponent) (polynomial, error) {
	if p.variable == "" {
		p.variable = name
	}
	// z and D always mean a delay. Any other second letter may mean a circulant, or an element of the field.
	bothDelays := name == "z" && p.variable == "D" || name == "D" && p.variable == "z"
	if name != p.variable && !bothDelays {
		return nil, fmt.Errorf("both %s and %s occur; use one variable for the delay, and a for α", p.variable, name)
	}
	if power.size > MaxSize {
		return nil, errPowerTooLarge
	}
	if power.size > 0 {
		direction := 1
		if power.negative {
			direction = -1
		}
		if direction == -p.direction {
			return nil, fmt.Errorf("%s has both positive and negative powers; multiply the rows so that it has one kind only", name)
		}
		p.direction = direction
	}
	return polynomial{int(power.size): 1}, nil
}

func (p *entryParser) powerOfSum(tokens []token, power uint64) (polynomial, error) {
	base, err := p.sum(tokens)
	product := polynomial{0: 1}
	for ; power > 0 && err == nil; power-- {
		product, err = p.multiply(product, base)
	}
	return product, err
}

func (p *entryParser) multiply(a, b polynomial) (polynomial, error) {
	p.expansion += len(a) * len(b)
	if p.expansion > maxExpansion {
		return nil, fmt.Errorf("multiplying out takes over %d products; write the terms as a sum", maxExpansion)
	}
	product := polynomial{}
	for i, left := range a {
		for j, right := range b {
			if i+j > MaxSize {
				return nil, errPowerTooLarge
			}
			product[i+j] = p.field.Add(product[i+j], p.field.Mul(left, right))
		}
	}
	return product, nil
}
