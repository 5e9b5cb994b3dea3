package code

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// maxNesting is the most brackets that may be open at once.
const maxNesting = 64

type tokenKind int

// The kinds of token, in the order of the groups of tokenPattern.
const (
	numberToken tokenKind = iota
	alphaToken
	variableToken
	signToken
	timesToken
	caretToken
	commaToken
	rowEndToken
	groupToken // a pair of brackets with the tokens between them
	closeToken // occurs only while a text is being read
)

var tokenPattern = regexp.MustCompile(`^(?:(\d+)|(alpha|a|α)|([zZxXdDt])|([-+])|(\*)|(\^)|([,&])|(;)|([(\[{])|([)\]}]))`)

var closingBracket = map[string]string{"(": ")", "[": "]", "{": "}"}

// A token is a piece of a typed matrix.
type token struct {
	kind   tokenKind
	text   string // of a group, its opening bracket
	spaced bool   // whether a space comes before it
	inner  []token
}

// spell writes tokens out again, for a message.
func spell(tokens []token) string {
	var text strings.Builder
	for i, t := range tokens {
		if t.spaced && i > 0 {
			text.WriteByte(' ')
		}
		text.WriteString(t.text + spell(t.inner) + closingBracket[t.text])
	}
	return text.String()
}

var (
	superscripts = regexp.MustCompile(`[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹]+`)
	lowered      = strings.NewReplacer(
		"⁻", "-", "⁺", "+", "⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9")

	// latexRowEnd may set the distance to the next row, as in \\[2pt].
	latexRowEnd = regexp.MustCompile(`\\\\(?:\[-?[\d.]+\s*(?:pt|mm|ex|em)\])?`)
	// latexCaption is the sentence that ends Tricode's own LaTeX. It only repeats the comment that names the field.
	latexCaption = regexp.MustCompile(`\\\]\s*over \$\\mathrm\{GF\}[^\r\n]*\s*$`)
	// latexLayout matches the commands that say nothing about the entries.
	latexLayout = regexp.MustCompile(`\\begin\{array\}\s*\{(?:[^{}]|\{[^{}]*\})*\}` +
		`|\\(?:begin|end)\{(?:[pbB]?(?:small)?matrix|array|equation\*?)\}` +
		`|\\(?:left|right|[bB]igg?[lr]?|q?quad|hline|displaystyle)\b|\\[,;:! \[\]()]|[$~]`)
	plainSymbols = strings.NewReplacer(
		`\alpha`, "α", `\cdot`, "*", `\times`, "*", `\oplus`, "+", `\{`, "{", `\}`, "}",
		"**", "^", "−", "-", "–", "-", "·", "*", "⋅", "*", "×", "*", "⊕", "+")

	lineEnds = regexp.MustCompile(`[\r\n]+`)
	// namePattern matches "H", "G(x)", "H_1(D)" and "\mathbf{G}(z^{-1})". It captures the letter, in one of three groups, and then the variable.
	namePattern = regexp.MustCompile(`^[\s;]*(?:([GH])|\\\w+\s*\{([GH])\}|\{\\\w+\s+([GH])\})(?:_\w|_\{\w+\})?\s*` +
		`(?:\(\s*([zZxXdDt])(?:\^\{?-1\}?)?\s*\))?[\s;:&]*$`)
)

// plainText turns the notations of papers into the one of tokenPattern.
func plainText(text string) string {
	lineEnd := ";"
	if strings.Contains(text, `\begin`) && strings.Contains(text, `\\`) {
		lineEnd = " " // as LaTeX takes it
	}
	text = latexRowEnd.ReplaceAllString(text, ";")
	text = latexLayout.ReplaceAllString(text, " ")
	text = lineEnds.ReplaceAllString(text, lineEnd)
	text = superscripts.ReplaceAllStringFunc(text, func(power string) string { return "^{" + lowered.Replace(power) + "}" })
	text = strings.Join(strings.Fields(plainSymbols.Replace(text)), " ")
	// A formula may end its sentence.
	return strings.TrimSuffix(strings.TrimRight(text, "; "), ".")
}

// cutName removes a leading "H(x) =", and returns the variable that it names, if any.
func cutName(text string, want matrixName) (variable, matrix string, err error) {
	name, matrix, named := strings.Cut(text, "=")
	if !named {
		return "", text, nil
	}
	match := namePattern.FindStringSubmatch(name)
	if match != nil && match[1]+match[2]+match[3]+"(z)" == string(want) {
		return match[4], matrix, nil
	}
	if match == nil && strings.Contains(matrix, "=") {
		return "", "", errors.New("this has several assignments, as a MATLAB or Sage script does; give only the matrix, as text or as LaTeX")
	}
	advice := "give the parity-check matrix H(z), not a generator matrix or a transpose"
	if want == generatorMatrix {
		advice = "give the generator matrix G(z), not a parity-check matrix or a transpose"
	}
	return "", "", fmt.Errorf("the matrix is called %.20q; %s", strings.Trim(name, "; "), advice)
}

// tokenize reads the whole of a plain text.
func tokenize(text string, name matrixName) ([]token, error) {
	open := []token{{kind: groupToken}} // the text itself, and each bracket that is not yet closed
	for {
		rest, spaced := strings.CutPrefix(text, " ")
		if rest == "" {
			break
		}
		match := tokenPattern.FindStringSubmatch(rest)
		if match == nil {
			return nil, fmt.Errorf("cannot read %.20q in %s; %s", rest, name, termAdvice)
		}
		text = rest[len(match[0]):]
		t := token{text: match[0], spaced: spaced}
		for match[1+t.kind] == "" {
			t.kind++
		}

		if t.kind == groupToken {
			open = append(open, t)
			if len(open) > maxNesting {
				return nil, fmt.Errorf("%s has brackets more than %d deep", name, maxNesting)
			}
			continue
		}
		if t.kind == closeToken {
			group := open[len(open)-1]
			if closingBracket[group.text] != t.text {
				return nil, fmt.Errorf("the bracket at %.20q in %s closes none of its kind", rest, name)
			}
			t = group
			open = open[:len(open)-1]
		}
		parent := &open[len(open)-1]
		parent.inner = append(parent.inner, t)
	}
	if len(open) > 1 {
		return nil, fmt.Errorf("a bracket in %s is never closed", name)
	}
	return open[0].inner, nil
}
