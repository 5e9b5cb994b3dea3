package textio

import (
	"bytes"
	"errors"
	"math"
	"strconv"
)

// Why a field is not the number that was asked for. Each follows the field in a message.
var (
	errNotWhole  = errors.New("is not a whole number")
	errNotNumber = errors.New("is not a number")
	errTooLarge  = errors.New("is too large")
	errRounded   = errors.New("may have been rounded when it was saved; write all its digits")
	errGrouped   = errors.New("may have its thousands grouped; save the numbers without that")
	errBracketed = errors.New("stands in parentheses, which may mean that it is negative; use a minus sign")
	errBits      = errors.New("looks like several bits; put spaces between symbols")
)

func isDigit(c byte) bool { return c-'0' < 10 }

func allDigits(text []byte) bool {
	for _, c := range text {
		if !isDigit(c) {
			return false
		}
	}
	return len(text) > 0
}

func cutSign(text []byte) (rest []byte, negative bool) {
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		return text[1:], text[0] == '-'
	}
	return text, false
}

// parseWhole reads a whole number exactly: 12, +12, 12., 1.200e+01, 0xc, or a truth value.
func parseWhole(text []byte) (v uint64, negative bool, err error) {
	text, negative = cutSign(text)
	switch {
	case len(text) < 20 && allDigits(text):
		for _, c := range text {
			v = 10*v + uint64(c-'0')
		}
	case bytes.EqualFold(text, []byte("true")):
		v = 1
	case bytes.EqualFold(text, []byte("false")):
	case len(text) > 2 && bytes.EqualFold(text[:2], []byte("0x")):
		v, err = parseDigits(text[2:], 16)
	case allDigits(text):
		v, err = parseDigits(text, 10)
	default:
		v, err = parseDecimal(text)
	}
	return v, negative && v != 0, err
}

func parseDigits(text []byte, base int) (uint64, error) {
	v, err := strconv.ParseUint(string(text), base, 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, errTooLarge
	case err != nil:
		return 0, errNotWhole
	}
	return v, nil
}

// parseDecimal reads a whole number that was written as a floating-point one.
func parseDecimal(text []byte) (uint64, error) {
	zeros := 0 // to append to the digits, or to take off if negative
	if at := bytes.IndexAny(text, "eE"); at >= 0 {
		exponent, err := strconv.ParseInt(string(text[at+1:]), 10, 16)
		if err != nil {
			return 0, errNotWhole
		}
		text, zeros = text[:at], int(exponent)
	}
	whole, fraction, _ := bytes.Cut(text, []byte("."))
	digits := append(append(make([]byte, 0, 32), whole...), fraction...)
	if !allDigits(digits) {
		return 0, errNotWhole
	}
	if digits = bytes.TrimLeft(digits, "0"); len(digits) == 0 {
		return 0, nil
	}
	for zeros -= len(fraction); zeros < 0; zeros++ {
		var ok bool
		if digits, ok = bytes.CutSuffix(digits, []byte("0")); !ok {
			return 0, errNotWhole
		}
	}
	// C's %g and spreadsheets keep six digits, and a float64 keeps 53 bits.
	v, err := parseDigits(digits, 10)
	if err != nil || v > 1<<53 || zeros > 0 && len(digits)+zeros > 6 {
		return 0, errRounded
	}
	return v * uint64(math.Pow10(zeros)), nil
}

// parseFloat reads a number that may be infinite or NaN.
func parseFloat(text []byte) (float64, error) {
	if rest, negative := cutSign(text); string(rest) == "∞" && negative {
		return math.Inf(-1), nil
	} else if string(rest) == "∞" {
		return math.Inf(1), nil
	}
	v, err := strconv.ParseFloat(string(text), 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) {
		return 0, errNotNumber
	}
	return v, nil
}

// isNumber reports whether text is any kind of number, or a sign that one is missing.
func isNumber(text []byte) bool {
	_, errFloat := parseFloat(text)
	_, _, errWhole := parseWhole(text)
	rest, _ := cutSign(text)
	return errFloat == nil || errWhole == nil || bytes.EqualFold(rest, []byte("nan")) ||
		string(text) == "NA" || string(text) == "None" || isCellError(text)
}

// isCellError reports whether text begins with what a spreadsheet shows for a failed formula.
func isCellError(text []byte) bool {
	for _, name := range []string{"#N/A", "#NUM!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?"} {
		if bytes.HasPrefix(text, []byte(name)) {
			return true
		}
	}
	return false
}
