// Timeline gives each user a list of the latest posts of those they follow,
// and reads it a page at a time.
package main

import (
	"fmt"
	"io"
	"log"
	"os"
	"strconv"

	"github.com/marrow/marrow/object"
)

const (
	timelineLength = 4
	pageLength     = 3
)

var followers = map[string][]string{"ada": {"cy", "bo"}, "bo": {"cy"}}

var posts = []struct{ author, text string }{
	{"ada", "Good morning"}, {"bo", "Kettle on"}, {"ada", "Tests pass"}, {"bo", "Lunch?"}, {"ada", "Shipped"},
}

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(out io.Writer) error {
	ks, err := object.NewKeyspace()
	if err != nil {
		return err
	}
	defer ks.Close()

	for _, p := range posts {
		if err := publish(ks.DB, p.author, p.text); err != nil {
			return err
		}
	}
	for _, user := range []string{"cy", "bo"} {
		if err := show(out, ks.DB, user); err != nil {
			return err
		}
	}
	return nil
}

// publish stores a post once, and puts its ID at the front of each follower's
// timeline, where it pushes the oldest off the back.
func publish(db *object.DB, author, text string) error {
	n, err := db.Incr("posts")
	if err != nil {
		return err
	}
	id := strconv.FormatInt(n, 10)
	if err := db.Set("post:"+id, author+": "+text); err != nil {
		return err
	}
	for _, follower := range followers[author] {
		if _, err := db.LPush("timeline:"+follower, id); err != nil {
			return err
		}
		if err := db.LTrim("timeline:"+follower, 0, timelineLength-1); err != nil {
			return err
		}
	}
	return nil
}

func show(out io.Writer, db *object.DB, user string) error {
	for page := 0; ; page++ {
		// A Sort that does not sort is an LRange that also looks up each ID.
		texts, err := db.Sort("timeline:"+user, object.SortArgs{
			By: "nosort", Get: []string{"post:*"}, Offset: page * pageLength, Count: pageLength,
		})
		if err != nil || len(texts) == 0 {
			return err
		}
		fmt.Fprintf(out, "For %s, page %d\n", user, page+1)
		for _, text := range texts {
			fmt.Fprintln(out, " ", text)
		}
	}
}
