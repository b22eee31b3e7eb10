package probe

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
)

// removeLaterWhatWasMade notes whatever a POST has created before a case can look at the reply.
// So an object goes also if the case ends there, or if the server should have refused it.
func (p *Probe) removeLaterWhatWasMade(e Exchange) {
	if p.KeepData || e.Request.Method != http.MethodPost || e.Response.StatusCode/100 != 2 {
		return
	}
	collection := e.Request.URL.Scheme + "://" + e.Request.URL.Host + strings.TrimSuffix(e.Request.URL.Path, "/") + "/"
	var ids []string
	switch e.OperationID {
	case "createIdentity":
		// The id that was sent, since a wrong reply could name anybody.
		var sent struct{ ID any }
		if decode(e.RequestBody, &sent) == nil && sent.ID != nil {
			collection, ids = "/user/", []string{strings.TrimSpace(fmt.Sprint(sent.ID))}
		}
	case "createSecrets", "createAuthorization", "createSubscription":
		ids = idsIn(e.ResponseBody)
	default:
		if location, err := e.Response.Location(); err == nil && e.Response.StatusCode == http.StatusCreated {
			escaped := location.EscapedPath()
			id, _ := url.PathUnescape(escaped[strings.LastIndex(escaped, "/")+1:])
			ids = []string{id}
		}
	}
	for _, id := range ids {
		if strings.Trim(id, ".") != "" { // Anything else would name the collection.
			p.DeleteLater(collection + strings.ReplaceAll(url.PathEscape(id), ",", "%2C"))
		}
	}
}

// idsIn reads one object of the events API, or a list of them.
func idsIn(body []byte) []string {
	type object struct {
		ID string `json:"_id"`
	}
	var reply struct {
		object
		List []object `json:"_list"`
	}
	_ = decode(body, &reply) // The checker reports a reply of another shape.
	ids := []string{reply.ID}
	for _, one := range reply.List {
		ids = append(ids, one.ID)
	}
	return ids
}
