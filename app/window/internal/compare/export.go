package compare

import (
	"bytes"
	"context"
	"encoding/json"
	"net/url"
	"path/filepath"
	"strings"

	"tokenwarp/app/window/internal/shell"
	"tokenwarp/netio"
	"tokenwarp/plots"
)

// reportedSteps is how many messages the space-time diagram of a report shows.
const reportedSteps = 30

func (s *Screen) canExport() bool {
	of := s.pages.subject
	return of != nil && of.ended && (of.comparison != nil || of.result != nil || of.series != nil)
}

// export writes what the command line would have for the record on show.
func (s *Screen) export() {
	if !s.canExport() {
		return
	}
	of := *s.pages.subject
	if of.kind == single {
		s.exportResult(of)
		return
	}
	s.shell.ChooseFolder("A folder for the report, its figures and results.csv", s.shell.Doc.Stem()+"-report", func(dir string) {
		s.shell.Go("Writing the report", func(context.Context, *shell.Task) (err error) {
			if of.kind == sweeping {
				_, err = plots.WriteSweep(dir, of.series, of.net)
				return err
			}
			var extra []*plots.Figure
			if _, seen := of.focus.trace.Last(); seen {
				extra = append(extra, of.clocks())
			}
			if len(of.focus.execution.Messages) > 0 {
				extra = append(extra, of.spaceTime(reportedSteps))
			}
			_, err = plots.WriteComparison(dir, of.comparison, of.net, extra...)
			return err
		}, func(err error) {
			if s.shell.ShowError("The report was not written", err); err == nil {
				s.offerReport(filepath.Join(dir, "report.html"))
			}
		})
	})
}

func (s *Screen) offerReport(path string) {
	s.shell.Ask("The report is written", path, shell.Choice{Label: "Close"}, shell.Choice{Label: "Open in a browser", Do: func() {
		address := &url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
		s.shell.ShowError("The report could not be opened", s.shell.App.OpenURL(address))
	}})
}

func (s *Screen) exportResult(of subject) {
	types := []shell.FileType{{Name: "CSV table", Ext: ".csv"}, {Name: "JSON", Ext: ".json"}}
	s.shell.ChooseSave("Export the results", s.shell.Doc.Stem()+"-results", types, func(path string) {
		s.shell.Go("Exporting", func(context.Context, *shell.Task) (err error) {
			var data bytes.Buffer
			if strings.EqualFold(filepath.Ext(path), ".json") {
				encoder := json.NewEncoder(&data)
				encoder.SetIndent("", "  ")
				encoder.SetEscapeHTML(false)
				err = encoder.Encode(of.result)
			} else {
				err = of.means().Write(&data, plots.CSV, plots.Light)
			}
			if err != nil {
				return err
			}
			return netio.WriteFile(path, data.Bytes())
		}, func(err error) {
			if s.shell.ShowError("The results were not exported", err); err == nil {
				s.shell.SetStatus("Wrote " + path)
			}
		})
	})
}
