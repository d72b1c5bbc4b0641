package scene

import "tokenwarp/canvas/internal/geom"

const outlineWidth = 1.6

type caption struct{ box geom.Box }

func (s *Scene) captionRegions() {}
