//go:build js

// Wasm is the explorer's back end as WebAssembly, for "marrow explore --static".
// It runs in a worker, and answers each of the page's messages with one of its own.
package main

import (
	"bytes"
	"context"
	"encoding/json"
	"log"
	"net/url"
	"os"
	"syscall/js"

	"github.com/marrow/marrow/cmd/marrow/internal/explore"
	"github.com/marrow/marrow/cmd/marrow/internal/shell"
)

func main() {
	var options shell.Options
	if err := json.Unmarshal([]byte(os.Args[1]), &options); err != nil {
		log.Fatal(err)
	}
	explorer, err := explore.New(options)
	if err != nil {
		log.Fatal(err)
	}
	// The page sends one request at a time. A callback may not block, so it only hands that over.
	requests := make(chan js.Value, 1)
	js.Global().Set("onmessage", js.FuncOf(func(_ js.Value, args []js.Value) any {
		requests <- args[0].Get("data")
		return nil
	}))
	post("ready", "yes")
	for request := range requests {
		if view, err := answer(explorer, request); err != nil {
			post("refusal", err.Error())
		} else {
			post("view", string(view))
		}
	}
}

func post(name, text string) { js.Global().Call("postMessage", map[string]any{name: text}) }

func answer(explorer *explore.Explorer, request js.Value) ([]byte, error) {
	query, err := url.ParseQuery(request.Get("query").String())
	if err != nil {
		return nil, err
	}
	body := make([]byte, request.Get("body").Length())
	js.CopyBytesToGo(body, request.Get("body"))
	return explorer.Answer(context.Background(), request.Get("name").String(), query, bytes.NewReader(body))
}
