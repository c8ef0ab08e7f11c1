package e2e

import (
	"context"
	"fmt"
	"net/url"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// inspection returns the page's text, its figures' text, and what is wrong with it.
const inspection = `(async () => {
	const problems = [], drawn = [];
	for (const img of document.images) {
		try {
			await img.decode();
		} catch {
			problems.push("not drawn: " + img.alt);
			continue;
		}
		const canvas = new OffscreenCanvas(200, 150).getContext("2d");
		canvas.drawImage(img, 0, 0, 200, 150);
		const pixels = canvas.getImageData(0, 0, 200, 150).data;
		let coloured = 0;
		for (let i = 0; i < pixels.length; i += 4) {
			if (Math.abs(pixels[i] - pixels[i + 2]) > 35) coloured++;
		}
		if (coloured < 5) problems.push("no data is drawn in: " + img.alt);
		if (!img.alt) problems.push("an image has no alt text");
		const svg = new TextDecoder().decode(Uint8Array.from(atob(img.src.split(",")[1]), c => c.charCodeAt(0)));
		drawn.push(...[...svg.matchAll(/<text [^>]*>([^<]*)/g)]
			.map(m => new DOMParser().parseFromString(m[1], "text/html").body.textContent));
	}
	if (document.images.length == 0) problems.push("there is no figure");
	if (document.scripts.length > 0) problems.push("there is a script");
	if (getComputedStyle(document.body).maxWidth == "none") problems.push("the style sheet is not applied");
	if (document.documentElement.scrollWidth > innerWidth) problems.push("the page is wider than a phone");
	document.querySelectorAll("details").forEach(d => d.open = true);
	return {problems, text: document.body.innerText + "\n" + drawn.join("\n")};
})()`

func startBrowser(t *testing.T) context.Context {
	t.Helper()
	names := []string{"chromium", "chromium-browser", "google-chrome"}
	i := slices.IndexFunc(names, func(name string) bool {
		_, err := exec.LookPath(name)
		return err == nil
	})
	if i < 0 {
		t.Skip("Chromium is not installed")
	}
	const patience = 3 * time.Minute
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(names[i]), chromedp.NoSandbox, chromedp.WSURLReadTimeout(patience),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"))...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return ctx
}

// checkPage opens a page in headless Chromium, on a phone's screen. It fails on anything in the console, on any
// request, and on a figure that is not drawn. It returns the text that a reader sees, with that of the figures.
func checkPage(t *testing.T, path string) string {
	t.Helper()
	ctx, address := startBrowser(t), (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()
	var mu sync.Mutex
	var events []string
	opened := false
	err := chromedp.Listen(ctx, func(event any) {
		mu.Lock()
		defer mu.Unlock()
		switch e := event.(type) {
		case *network.EventRequestWillBeSent:
			if strings.HasPrefix(e.Request.URL, "file:") && !opened {
				opened = true
			} else if !strings.HasPrefix(e.Request.URL, "data:") {
				events = append(events, "request: "+e.Request.URL)
			}
		case *log.EventEntryAdded:
			events = append(events, "console: "+e.Entry.Text)
		case *runtime.EventConsoleAPICalled, *runtime.EventExceptionThrown:
			events = append(events, fmt.Sprintf("console: %+v", e))
		}
	})
	if err == nil {
		err = chromedp.Do(ctx, chromedp.EmulateViewport(390, 800), chromedp.Navigate(address))
	}
	if err != nil {
		t.Fatal(err)
	}
	type findings struct {
		Problems []string `json:"problems"`
		Text     string   `json:"text"`
	}
	page, err := chromedp.Run(ctx, chromedp.Evaluate[findings](inspection, chromedp.EvalAwaitPromise))
	if err != nil {
		t.Fatal(err)
	}
	mu.Lock()
	defer mu.Unlock()
	if !opened {
		t.Error("requests are not being watched")
	}
	for _, problem := range append(page.Problems, events...) {
		t.Errorf("%s: %s", filepath.Base(path), problem)
	}
	return page.Text
}
