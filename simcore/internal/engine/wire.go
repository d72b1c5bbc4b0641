package engine

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"math"

	"tokenwarp/model"
	"tokenwarp/simcore/internal/kernel"
)

// packJob gives a job, and then the net without its comments.
func packJob(job *Job, source *model.Net) ([]byte, error) {
	var packed bytes.Buffer
	if err := gob.NewEncoder(&packed).Encode(job); err != nil {
		return nil, err
	}
	return appendDecls(packed.Bytes(), source.Decls), nil
}

func unpackJob(packed []byte) (*Job, *model.Net, error) {
	var job Job
	in := bytes.NewBuffer(packed)
	if err := gob.NewDecoder(in).Decode(&job); err != nil {
		return nil, nil, err
	}
	r := declReader{text: in.String()}
	source := &model.Net{Decls: r.decls(0)}
	if r.damaged || job.Layout == nil {
		return nil, nil, errors.New("it is damaged")
	}
	return &job, source, nil
}

// appendDecls is several times as quick as gob, and a large net's start-up counts against speedup.
func appendDecls(b []byte, decls []*model.Decl) []byte {
	b = binary.LittleEndian.AppendUint32(b, uint32(len(decls)))
	for _, d := range decls {
		b = binary.LittleEndian.AppendUint32(b, uint32(d.Kind)|uint32(len(d.Attrs))<<8)
		for _, s := range [...]string{d.Name, d.From, d.To, d.Index, d.Text} {
			b = appendString(b, s)
		}
		for _, a := range d.Attrs {
			b = appendString(appendString(b, a.Key), a.Value)
		}
		b = appendDecls(b, d.Body)
	}
	return b
}

func appendString(b []byte, s string) []byte {
	if len(s) < math.MaxUint8 {
		return append(append(b, byte(len(s))), s...)
	}
	return append(binary.LittleEndian.AppendUint32(append(b, math.MaxUint8), uint32(len(s))), s...)
}

type declReader struct {
	text    string
	damaged bool
}

func (r *declReader) take(n int) string {
	if n > len(r.text) {
		r.text, r.damaged = "", true
		return "\x00\x00\x00\x00"
	}
	taken := r.text[:n]
	r.text = r.text[n:]
	return taken
}

func (r *declReader) number() int { return int(binary.LittleEndian.Uint32([]byte(r.take(4)))) }

func (r *declReader) string() string {
	n := int(r.take(1)[0])
	if n == math.MaxUint8 {
		n = r.number()
	}
	return r.take(n)
}

func (r *declReader) decls(depth int) []*model.Decl {
	const deepest = 1000
	n := r.number()
	if r.damaged = r.damaged || n > len(r.text) || depth > deepest; n == 0 || r.damaged {
		return nil
	}
	store, decls := make([]model.Decl, n), make([]*model.Decl, n)
	for i := range store {
		head := r.number()
		d := &store[i]
		d.Kind, d.Name, d.From, d.To, d.Index, d.Text = model.Kind(head), r.string(), r.string(), r.string(), r.string(), r.string()
		for left := head >> 8; left > 0 && !r.damaged; left-- {
			d.Attrs = append(d.Attrs, model.Attr{Key: r.string(), Value: r.string()})
		}
		d.Body, decls[i] = r.decls(depth+1), d
	}
	return decls
}

// packedOrder is an order in a fixed size.
type packedOrder struct {
	Passed, Boundary int32
	Halt             kernel.Moment
	Halts, Finish    bool
}

func (o *order) pack() []byte {
	p := packedOrder{Passed: int32(o.Passed), Boundary: int32(o.Boundary), Halts: o.Halt != nil, Finish: o.Finish}
	if p.Halts {
		p.Halt = *o.Halt
	}
	packed, _ := binary.Append(nil, binary.LittleEndian, &p)
	return packed
}

func unpackOrder(packed []byte) (*order, bool) {
	var p packedOrder
	_, err := binary.Decode(packed, binary.LittleEndian, &p)
	o := &order{Passed: int(p.Passed), Boundary: int(p.Boundary), Finish: p.Finish}
	if p.Halts {
		o.Halt = &p.Halt
	}
	return o, err == nil
}

// updateWriter and updateReader keep one gob stream for a worker, so that types are sent once.
type updateWriter struct {
	buffer  bytes.Buffer
	encoder *gob.Encoder
}

func (w *updateWriter) write(u *update) ([]byte, error) {
	if w.buffer.Reset(); w.encoder == nil {
		w.encoder = gob.NewEncoder(&w.buffer)
	}
	err := w.encoder.Encode(u)
	return w.buffer.Bytes(), err
}

type updateReader struct {
	message bytes.Reader
	decoder *gob.Decoder
}

func (r *updateReader) read(message []byte) (*update, error) {
	if r.message.Reset(message); r.decoder == nil {
		r.decoder = gob.NewDecoder(&r.message)
	}
	u := &update{}
	return u, r.decoder.Decode(u)
}

// sums are the bulk of the updates, so they cross as they are.
type sums []float64

// GobEncode implements gob.GobEncoder.
func (s sums) GobEncode() ([]byte, error) {
	return binary.Append(nil, binary.LittleEndian, []float64(s))
}

// GobDecode implements gob.GobDecoder.
func (s *sums) GobDecode(packed []byte) error {
	*s = make(sums, len(packed)/8)
	_, err := binary.Decode(packed, binary.LittleEndian, []float64(*s))
	return err
}
