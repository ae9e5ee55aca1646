package scenario

import "errors"

func (p *Plan) resolveRegions() error { return errors.New("regions are not supported yet: use delay") }
