package edge

import (
	"net/http"
	"net/url"
	"strings"
)

// hasEmptyID reports whether a path is that of a route, but for a parameter that is empty, dots or a slash.
// ServeMux would take /user//attribute for the user named attribute, and /user/%2F for the list of all.
func (e *Edge) hasEmptyID(r *http.Request) bool {
	if !strings.Contains(r.URL.Path, "//") && !strings.Contains(r.URL.Path, "/.") {
		return false
	}
	segments, filled := strings.Split(strings.Trim(r.URL.EscapedPath(), "/"), "/"), false
	for i, segment := range segments {
		if segment == "" || segment == "." || segment == ".." || strings.EqualFold(segment, "%2F") {
			segments[i], filled = "id", true
		}
	}
	address, err := url.Parse("/" + strings.Join(segments, "/"))
	return filled && err == nil && e.isRoute(&http.Request{Method: r.Method, URL: address})
}

func refuseEmptyID(w http.ResponseWriter) {
	WriteJSON(w, http.StatusNotFound, struct {
		Code    string   `json:"code"`
		Message string   `json:"message"`
		Details []string `json:"details"`
	}{"not_found", "An id in the path is empty, or is only dots or a slash.", []string{}})
}
