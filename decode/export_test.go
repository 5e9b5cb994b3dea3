package decode

// CirculantSize returns the size of the circulants that d found, or 0.
func (d *Decoder) CirculantSize() int {
	switch e := d.alone.(type) {
	case *oneFrame[int8]:
		return e.z
	case *oneFrame[float32]:
		return e.z
	}
	return 0
}

// ForceLanes leaves d with one kind of lanes only.
func (d *Decoder) ForceLanes(circulants bool) *Decoder {
	if circulants {
		d.engine = nil
	} else {
		d.alone = nil
	}
	return d
}
