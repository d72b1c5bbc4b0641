package simcore

import (
	"bytes"
	"encoding/json"
	"fmt"
)

// resultFormat is the version of a Result's JSON.
const resultFormat = 1

// resultJSON is a Result as it is written: nodes are objects keyed by name, in declared order.
type resultJSON struct {
	Format       int                                         `json:"format"`
	Digest       string                                      `json:"digest"`
	Time         float64                                     `json:"time"`
	Stopped      Stop                                        `json:"stopped"`
	Firings      int64                                       `json:"firings"`
	Replications int                                         `json:"replications,omitempty"`
	Confidence   float64                                     `json:"confidence,omitempty"`
	Places       byName[PlaceResult, *PlaceResult]           `json:"places"`
	Transitions  byName[TransitionResult, *TransitionResult] `json:"transitions"`
	Measures     byName[MeasureResult, *MeasureResult]       `json:"measures,omitempty"`
	Warnings     []string                                    `json:"warnings,omitempty"`
	Run          Execution                                   `json:"run"`
}

// MarshalJSON writes what `tokenwarp run --json` prints.
func (r Result) MarshalJSON() ([]byte, error) {
	if r.Run.Processes == nil {
		r.Run.Processes = []Process{}
	}
	var out bytes.Buffer
	err := plainEncoder(&out).Encode(resultJSON{
		resultFormat, r.Digest, r.Time, r.Stopped, r.Firings, r.Replications, r.Confidence,
		r.Places, r.Transitions, r.Measures, r.Warnings, r.Run,
	})
	return out.Bytes(), err
}

// UnmarshalJSON reads what MarshalJSON writes.
func (r *Result) UnmarshalJSON(data []byte) error {
	var j resultJSON
	if err := json.Unmarshal(data, &j); err != nil {
		return err
	}
	if j.Format != resultFormat {
		return fmt.Errorf("the result has format %d, and this version reads format %d", j.Format, resultFormat)
	}
	*r = Result{
		Digest: j.Digest, Time: j.Time, Stopped: j.Stopped, Firings: j.Firings,
		Replications: j.Replications, Confidence: j.Confidence,
		Places: j.Places, Transitions: j.Transitions, Measures: j.Measures, Warnings: j.Warnings, Run: j.Run,
	}
	return nil
}

// plainEncoder leaves it to the caller's encoder whether < and > are escaped.
func plainEncoder(out *bytes.Buffer) *json.Encoder {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	return encoder
}

type named[T any] interface {
	*T
	name() *string
}

func (p *PlaceResult) name() *string      { return &p.Name }
func (t *TransitionResult) name() *string { return &t.Name }
func (m *MeasureResult) name() *string    { return &m.Name }

// byName is a list that JSON shows as an object. A map would lose the order.
type byName[T any, P named[T]] []T

func (list byName[T, P]) MarshalJSON() ([]byte, error) {
	out := bytes.NewBufferString("{")
	encoder := plainEncoder(out)
	for i := range list {
		if i > 0 {
			out.WriteByte(',')
		}
		if err := encoder.Encode(P(&list[i]).name()); err != nil {
			return nil, err
		}
		out.WriteByte(':')
		if err := encoder.Encode(&list[i]); err != nil {
			return nil, err
		}
	}
	out.WriteByte('}')
	return out.Bytes(), nil
}

func (list *byName[T, P]) UnmarshalJSON(data []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	if token, err := decoder.Token(); err != nil || token != json.Delim('{') {
		return fmt.Errorf("expected an object keyed by name, not %.20s", data)
	}
	for decoder.More() {
		key, err := decoder.Token()
		if err != nil {
			return err
		}
		var item T
		if err := decoder.Decode(&item); err != nil {
			return err
		}
		*P(&item).name(), _ = key.(string)
		*list = append(*list, item)
	}
	return nil
}
