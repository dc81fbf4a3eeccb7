// Package browser_test drives the page of "marrow explore" in headless Chromium.
// With -screenshots DIR it also saves what it sees.
package browser_test

import (
	"bufio"
	"context"
	"flag"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/testenv"
)

var screenshots = flag.String("screenshots", "", "save screenshots in this `folder`")

// A rig is the built program, the static site that it builds, and a browser.
type rig struct {
	marrow  string
	site    string
	static  bool // pages come from the site
	browser context.Context
}

func newRig(t *testing.T) rig {
	chromium := testenv.Program(t, "chromium", "chromium-browser", "google-chrome")
	marrow := filepath.Join(t.TempDir(), "marrow.exe")
	output, err := exec.Command("go", "-C", testenv.Root(t), "build", "-o", marrow, "./cmd/marrow").CombinedOutput()
	require.NoError(t, err, "%s", output)

	site := t.TempDir()
	export := exec.Command(marrow, "explore", "--static", filepath.Join(site, "course"))
	export.Dir = testenv.Root(t)
	output, err = export.CombinedOutput()
	require.NoError(t, err, "%s", output)

	ctx, cancel := chromedp.NewExecAllocator(context.Background(), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(chromium),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
	)...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	require.NoError(t, chromedp.Do(ctx, chromedp.Navigate("about:blank")))
	return rig{marrow: marrow, site: site, browser: ctx}
}

// A page is a tab on an explorer of its own.
type page struct {
	t   *testing.T
	tab context.Context
	url string
}

// serve starts "marrow explore" with args, or a plain file server for the site,
// and returns the page's address.
func (r rig) serve(t *testing.T, args ...string) string {
	if r.static {
		host := httptest.NewServer(http.FileServer(http.Dir(r.site)))
		t.Cleanup(host.Close)
		return host.URL + "/course/"
	}
	server := exec.CommandContext(t.Context(), r.marrow, append([]string{"explore"}, args...)...)
	server.Stderr = os.Stderr
	stdout, err := server.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, server.Start())
	t.Cleanup(func() { _ = server.Wait() }) // it has been killed
	banner, err := bufio.NewReader(stdout).ReadString('\n')
	require.NoError(t, err)

	url := regexp.MustCompile(`http://127\.0\.0\.1:\d+/`).FindString(banner)
	require.NotEmpty(t, url, banner)
	return url
}

// explore opens a page on a laptop's screen. The test fails if the page throws,
// or breaks its own content security policy.
func (r rig) explore(t *testing.T, args ...string) *page {
	p := &page{t: t, tab: r.browser, url: r.serve(t, args...)}
	p.scheme("light")
	p.do(chromedp.EmulateViewport(1366, 768), chromedp.Navigate(p.url))
	eval[bool](p, `window.faults = [];
		for (const kind of ["error", "unhandledrejection", "securitypolicyviolation"])
			addEventListener(kind, (e) => faults.push(kind + " " + (e.message ?? e.violatedDirective ?? e.reason)));
		true`)
	t.Cleanup(func() { assert.Empty(t, eval[[]string](p, `window.faults ?? []`)) })
	p.settle()
	return p
}

// perform runs an action, and turns a page that hangs into a failure.
func perform[T any](p *page, action chromedp.Action[T]) T {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.tab, 3*time.Minute)
	defer cancel()
	value, err := chromedp.Run(ctx, action)
	require.NoError(p.t, err)
	return value
}

func (p *page) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	perform(p, chromedp.Steps(steps...))
}

func eval[T any](p *page, format string, args ...any) T {
	p.t.Helper()
	return perform(p, chromedp.Evaluate[T](fmt.Sprintf(format, args...), chromedp.EvalAwaitPromise))
}

// settled is a promise that the page has no request under way.
const settled = `new Promise((resolve) => {
	const check = () => document.body.ariaBusy === "false" && (observer.disconnect(), resolve(true));
	const observer = new MutationObserver(check);
	observer.observe(document.body, { attributes: true });
	check();
})`

func (p *page) settle() {
	p.t.Helper()
	eval[bool](p, settled)
}

// visit goes to an address within the page.
func (p *page) visit(fragment string) {
	p.t.Helper()
	eval[bool](p, `new Promise((resolve) => { addEventListener("hashchange", resolve, { once: true }); location.hash = %q; }).then(() => %s)`, fragment, settled)
}

// press sends keys to whatever has the focus.
func (p *page) press(keys string) {
	p.t.Helper()
	p.do(chromedp.KeyEvent(keys))
	p.settle()
}

// activate presses Enter on a control.
func (p *page) activate(selector string) {
	p.t.Helper()
	p.focus(selector)
	p.press(kb.Enter)
}

func (p *page) focus(selector string) {
	p.t.Helper()
	require.True(p.t, eval[bool](p, `{ const e = document.querySelector(%q); e.focus(); document.activeElement === e }`, selector), selector)
}

// enter fills in a field and presses Enter there.
func (p *page) enter(selector, text string) {
	p.t.Helper()
	eval[string](p, `document.querySelector(%q).value = %q`, selector, text)
	p.activate(selector)
}

func (p *page) run(lines ...string) {
	p.t.Helper()
	for _, line := range lines {
		p.enter("#line", line)
	}
}

// texts returns the text of each element that matches.
func (p *page) texts(selector string) []string {
	p.t.Helper()
	return eval[[]string](p, `[...document.querySelectorAll(%q)].map((e) => e.textContent)`, selector)
}

func (p *page) text(selector string) string {
	p.t.Helper()
	return strings.Join(p.texts(selector), " ")
}

// drawn returns the words in the picture.
func (p *page) drawn() string {
	p.t.Helper()
	return p.text("#picture text")
}

// collisions are the labels in the picture that overlap another or cross its
// edge, as the browser has set them.
const collisions = `(() => {
	const edge = document.querySelector("#picture svg")?.getBoundingClientRect();
	const labels = [...document.querySelectorAll("#picture text")].map((e) => [e.textContent, e.getBoundingClientRect()]);
	const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
		Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > a.height * 0.4;
	return labels.filter(([, a]) => a.left < edge.left || a.right > edge.right || a.bottom > edge.bottom ||
		labels.some(([, b]) => a !== b && meet(a, b))).map(([text]) => text);
})()`

func (p *page) collisions() []string {
	p.t.Helper()
	return eval[[]string](p, collisions)
}

// scheme makes the browser ask for light or dark pages.
func (p *page) scheme(name string) {
	p.t.Helper()
	_, err := chromedp.Call(p.tab, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: name}},
	})
	require.NoError(p.t, err)
}

func (p *page) screenshot(name string) {
	p.t.Helper()
	if *screenshots != "" {
		png := perform(p, chromedp.CaptureScreenshot())
		require.NoError(p.t, os.WriteFile(filepath.Join(*screenshots, name+".png"), png, 0o666))
	}
}
