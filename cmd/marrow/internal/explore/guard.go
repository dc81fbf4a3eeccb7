//go:build !js

package explore

import (
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

// Listening on loopback keeps other machines out, but not other sites: the
// user's browser will send their requests for them.

// admit refuses a request that another site's page may have made.
func admit(r *http.Request) error {
	// A site can point its own name at 127.0.0.1, and is then its own origin.
	// Only the Host header gives that away.
	name := strings.ToLower((&url.URL{Host: r.Host}).Hostname())
	if !slices.Contains([]string{"127.0.0.1", "localhost", "::1"}, name) {
		return errors.New("foreign Host: the explorer answers only as 127.0.0.1 or localhost")
	}
	if origin := r.Header.Get("Origin"); origin != "" && origin != "http://"+r.Host {
		return errors.New("foreign Origin: the explorer answers only its own page")
	}
	// Images and scripts are fetched without an Origin. A link may lead here.
	site := r.Header.Get("Sec-Fetch-Site")
	isLink := r.Method == http.MethodGet && r.URL.Path == "/"
	if site != "" && site != "same-origin" && site != "none" && !isLink {
		return errors.New("request from another site: the explorer answers only its own page")
	}
	return nil
}

// protect tells the browser that the page runs nothing but its own files, and
// may not be framed.
func protect(h http.Header) {
	h.Set("Content-Security-Policy", "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "+
		"img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Cache-Control", "no-store")
}
