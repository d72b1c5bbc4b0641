package netio

import "tokenwarp/model"

func parseForeign(string, []byte) (net *model.Net, warnings model.Problems, ok bool, err error) {
	return nil, nil, false, nil
}

func formatForeign(string, *model.Net) (data []byte, warnings model.Problems, ok bool, err error) {
	return nil, nil, false, nil
}
