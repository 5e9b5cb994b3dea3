package fieldnote

import "regexp"

var commentPattern = regexp.MustCompile(`[#%][^\r\n]*`)

// Cut returns a text without its comments, which run from # or % to the end of a line, and what they say.
func Cut(text string) (string, Note, error) {
	note, err := Parse(commentPattern.FindAllString(text, -1))
	return commentPattern.ReplaceAllString(text, ""), note, err
}
