// Online finds the users who came on all of seven days, with a bitmap for each
// day: bit n is set if user n was seen.
package main

import (
	"fmt"
	"io"
	"log"
	"os"

	"github.com/marrow/marrow/object"
)

const users = 100_000

var week = []string{"online:mon", "online:tue", "online:wed", "online:thu", "online:fri", "online:sat", "online:sun"}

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

	// Every second user comes on Monday, every third on Tuesday, and so on.
	for day, key := range week {
		every := int64(day + 2)
		for user := every; user <= users; user += every {
			if _, err := ks.SetBit(key, user, true); err != nil {
				return err
			}
		}
	}

	size, err := ks.BitOpOr("online:ever", week...)
	if err != nil {
		return err
	}
	ever, err := ks.BitCount("online:ever")
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "%d of %d users came at least once; a day takes %d bytes\n", ever, users, size)

	if _, err := ks.BitOpAnd("online:always", week...); err != nil {
		return err
	}
	always, err := ks.BitCount("online:always")
	if err != nil {
		return err
	}
	first, err := firstUsers(ks.DB, "online:always", 3)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "%d came on all seven days, starting with %v\n", always, first)
	return nil
}

// firstUsers returns the offsets of up to n set bits.
func firstUsers(db *object.DB, key string, n int) (found []int64, err error) {
	rest := object.BitPosArgs{Unit: object.InBits, NoEnd: true}
	for range n {
		user, err := db.BitPosArgs(key, true, rest)
		if err != nil || user < 0 {
			return found, err
		}
		found, rest.Start = append(found, user), user+1
	}
	return found, nil
}
