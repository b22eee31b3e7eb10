// Package web is the wing of pages. It has those that everyone meets: signing in and out, and their
// own account. Below it, sso has the broker's and the providers', console the administrators',
// and page what they all share. A handler reads a form, calls the domain, and shows a page.
package web
