// Package reference serves the specs, and Swagger UI to read and try them in.
//
// The viewer stays compressed in the binary and is sent that way, so it costs
// no memory until somebody asks for it.
package reference

import (
	"compress/gzip"
	"embed"
	"io"
	"net/http"
	"slices"
	"strings"

	viewer "github.com/swaggest/swgui/v5/static"

	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/web/page"
	"github.com/postern-id/postern/openapi"
)

//go:embed reference.html reference.js reference.css
var files embed.FS

// This is the one page with a script. It still reaches no other origin.
var referencePage = page.Load(files, "reference.html").Allowing("script-src 'self'; connect-src 'self'")

// Mount adds /docs and /openapi to mux.
func Mount(mux *http.ServeMux, renderer *page.Renderer) {
	show := renderer.Handle(func(w http.ResponseWriter, r *http.Request) error {
		view := struct {
			Names  []string
			Chosen string
		}{openapi.Names(), r.Form.Get("api")}
		if view.Chosen == "" {
			view.Chosen = "configuration"
		} else if !slices.Contains(view.Names, view.Chosen) {
			return fault.New(fault.NotFound, "There is no API of this name.")
		}
		return renderer.Show(w, r, http.StatusOK, referencePage, view)
	})
	mux.Handle("GET /docs", show)
	mux.Handle("GET /docs/{$}", show)
	mux.Handle("GET /docs/reference.js", plain(files, "reference.js", "text/javascript"))
	mux.Handle("GET /docs/reference.css", plain(files, "reference.css", "text/css"))
	mux.Handle("GET /docs/swagger-ui-bundle.js", compressed("swagger-ui-bundle.js.gz", "text/javascript"))
	mux.Handle("GET /docs/swagger-ui.css", compressed("swagger-ui.css.gz", "text/css"))
	for _, name := range openapi.Names() {
		mux.Handle("GET /openapi/"+name+".yaml", plain(openapi.Files, name+".yaml", "application/yaml"))
	}
}

func plain(from embed.FS, name, contentType string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", contentType+"; charset=utf-8")
		http.ServeFileFS(w, r, from, name)
	}
}

func compressed(name, contentType string) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		file, err := viewer.FS.Open(name)
		var body io.Reader = file
		if strings.Contains(r.Header.Get("Accept-Encoding"), "gzip") && err == nil {
			w.Header().Set("Content-Encoding", "gzip")
		} else if err == nil {
			body, err = gzip.NewReader(file)
		}
		if err != nil {
			http.NotFound(w, r)
			return
		}
		w.Header().Set("Content-Type", contentType+"; charset=utf-8")
		w.Header().Set("Cache-Control", "public, max-age=86400")
		w.Header().Set("Vary", "Accept-Encoding")
		w.Header().Del("Pragma")
		_, _ = io.Copy(w, body) //nolint:gosec // The file is part of the binary.
	})
}
