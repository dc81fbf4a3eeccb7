package harness

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"regexp"
	"slices"
)

// Results are the figures of some workloads, by name.
type Results map[string]*Result

// A Result is the figures of one workload, all from one run.
type Result struct {
	Command string
	Date    string
	Seconds float64
	Series  []*Series
	Skipped map[string]string // why, by contender
}

// A Series is one contender's figures for one measure, one from each round.
type Series struct {
	Contender string
	Measure
	Values []float64
}

func (r *Result) add(contender string, out outcome) {
	if out.Skipped != "" {
		r.Skipped[contender] = out.Skipped
	}
	for _, f := range out.Figures {
		s := r.Find(contender, f.Measure)
		if s == nil {
			s = &Series{Contender: contender, Measure: f.Measure}
			r.Series = append(r.Series, s)
		}
		s.Values = append(s.Values, f.Value)
	}
}

// Find returns a series, or nil. r may be nil.
func (r *Result) Find(contender string, m Measure) *Series {
	if r == nil {
		return nil
	}
	for _, s := range r.Series {
		if s.Contender == contender && s.Measure == m {
			return s
		}
	}
	return nil
}

// Measures returns the measures in the order that they were first reported. r may be nil.
func (r *Result) Measures() []Measure {
	if r == nil {
		return nil
	}
	var all []Measure
	for _, s := range r.Series {
		if !slices.Contains(all, s.Measure) {
			all = append(all, s.Measure)
		}
	}
	return all
}

// Median returns the middle value, or NaN if s is nil.
func (s *Series) Median() float64 {
	if s == nil {
		return math.NaN()
	}
	v := slices.Sorted(slices.Values(s.Values))
	return (v[len(v)/2] + v[(len(v)-1)/2]) / 2
}

// Spread returns half the range of the values, as a fraction of their median.
func (s *Series) Spread() float64 {
	if s.Median() == 0 {
		return 0
	}
	return (slices.Max(s.Values) - slices.Min(s.Values)) / 2 / math.Abs(s.Median())
}

// An Archive is the latest result of each workload, on one machine at one size.
type Archive struct {
	Machine Machine
	Size    Size
	Results Results
}

// ReadArchive reads the archive at path, or returns an empty one if there is none.
func ReadArchive(path string) (*Archive, error) {
	a := new(Archive)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return a, nil
	} else if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(data, a); err != nil {
		return nil, fmt.Errorf("%s is damaged, so delete it: %w", path, err)
	}
	return a, nil
}

// OpenArchive is like ReadArchive, but drops the results of another machine or size.
func OpenArchive(path string, m Machine, size Size) (*Archive, error) {
	a, err := ReadArchive(path)
	if err == nil && (a.Machine != m || a.Size != size || a.Results == nil) {
		a = &Archive{m, size, Results{}}
	}
	return a, err
}

// insideSeries matches the line breaks within a series, which is indented by four.
var insideSeries = regexp.MustCompile(`\n {5,}|\n {4}(})`)

// Save replaces the file at path.
func (a *Archive) Save(path string) error {
	data, err := json.MarshalIndent(a, "", " ")
	if err != nil {
		return err
	}
	// A series on one line keeps the published file short, and its changes readable.
	data = insideSeries.ReplaceAll(data, []byte("$1"))
	if err := os.WriteFile(path+".new", data, 0o644); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}
