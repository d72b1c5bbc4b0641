package simcore

import (
	"context"
	"errors"
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/model"
	"tokenwarp/simcore/internal/partition"
)

// Check says whether a net can run under the options, and describes it. Faults of the net are in
// the summary; the error is a *UsageError, or that of ctx. If Options.Partition names a partition,
// Check lays it out as a run would, which takes a short pilot run.
func Check(ctx context.Context, net *model.Net, o Options) (*Summary, error) {
	c, problems, err := compile(net, o)
	if err != nil {
		return nil, err
	}
	if c == nil {
		return &Summary{Problems: problems}, nil
	}
	summary := summarise(c)
	summary.Problems = problems
	if o.Partition == "" {
		return summary, nil
	}
	if err := checkPartitionName(c, o.Partition); err != nil {
		return nil, err
	}
	s := &study{net: net, compiled: c, options: o}
	s.chooseHorizon()
	summary.Partition, err = s.partitioning(ctx)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if more, ok := errors.AsType[model.Problems](err); ok {
		summary.Problems = append(summary.Problems, more...)
	} else if _, usage := errors.AsType[*UsageError](err); usage {
		return nil, err
	} else if err != nil {
		summary.Problems = append(summary.Problems, model.Problem{File: net.File, Message: err.Error()})
	}
	return summary, nil
}

func checkPartitionName(c *compiled.Net, name string) error {
	if name == "" || name == partition.Auto {
		return nil
	}
	if known := partition.Names(c); !slices.Contains(known, name) {
		return &UsageError{(&partition.UnknownError{Name: name, Known: known}).Error()}
	}
	return nil
}

func summarise(c *compiled.Net) *Summary {
	s := &Summary{
		Places: len(c.Places), Transitions: len(c.Transitions), Arcs: c.Arcs, Clusters: len(c.Clusters),
		Conflict: string(c.Conflict), Until: c.Until,
	}
	for i := range c.Places {
		s.PlaceNames = append(s.PlaceNames, c.Places[i].Name)
		s.PlaceCluster = append(s.PlaceCluster, c.Places[i].Cluster)
	}
	for i := range c.Transitions {
		s.TransitionNames = append(s.TransitionNames, c.Transitions[i].Name)
		s.TransitionCluster = append(s.TransitionCluster, c.Transitions[i].Cluster)
	}
	for _, p := range c.Partitions {
		s.Partitions = append(s.Partitions, p.Name)
	}
	for _, cluster := range c.Clusters {
		if cluster.Uncovered == "" {
			continue
		}
		uncovered := Uncovered{Reason: cluster.Uncovered}
		for _, t := range cluster.Transitions {
			uncovered.Transitions = append(uncovered.Transitions, c.Transitions[t].Name)
		}
		s.Uncovered = append(s.Uncovered, uncovered)
	}
	return s
}

func (s *study) partitioning(ctx context.Context) (*Partitioning, error) {
	c := s.compiled
	layout, fired, err := layoutFor(ctx, c, s.options)
	if err != nil {
		return nil, err
	}
	description := partition.Describe(c, layout, fired)
	p := &Partitioning{
		Name: layout.Name, Workers: layout.Workers, Cuts: []Cut{},
		PlacePart: layout.Place, TransitionPart: layout.Transition,
	}
	for i, part := range layout.Parts {
		p.Parts = append(p.Parts, Part{part.Name, part.Worker, []string{}, []string{}, description.Loads[i]})
	}
	for i, part := range layout.Place {
		p.Parts[part].Places = append(p.Parts[part].Places, c.Places[i].Name)
	}
	for i, part := range layout.Transition {
		p.Parts[part].Transitions = append(p.Parts[part].Transitions, c.Transitions[i].Name)
	}
	for _, cut := range description.Cuts {
		from, to := c.Transitions[cut.Transition].Name, c.Places[cut.Place].Name
		if cut.Input {
			from, to = to, from
		}
		p.Cuts = append(p.Cuts, Cut{
			From: from, To: to, FromPart: int(cut.From), ToPart: int(cut.To), Traffic: cut.Traffic,
			Lookahead: cut.Lookahead.Typical, DrawnAhead: cut.Lookahead.DrawnAhead, Room: cut.Room,
		})
	}
	return p, nil
}
