package object_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"
	"time"

	"github.com/marrow/marrow/object"
)

func ExampleKeyspace_SaveRDB() {
	ks, err := object.NewKeyspace()
	if err != nil {
		log.Fatal(err)
	}
	defer ks.Close()
	ks.HSet("cart:7", "tea", "2")

	// Written to dump.rdb in Redis's directory, this is what Redis starts with.
	var file bytes.Buffer
	if err := ks.SaveRDB(context.Background(), &file); err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.9s\n", file.Bytes())
	// Output: REDIS0010
}

func ExampleKeyspace_LoadRDB() {
	ctx := context.Background()
	ks, err := object.NewKeyspace()
	if err != nil {
		log.Fatal(err)
	}
	defer ks.Close()

	ks.Set("stock", "10")
	var backup bytes.Buffer
	ks.SaveRDB(ctx, &backup)
	ks.Set("stock", "0")
	ks.Set("mistake", "yes")
	replace := object.LoadOptions{Mode: object.LoadReplace}

	// A file that is cut short changes nothing.
	_, err = ks.LoadRDB(ctx, bytes.NewReader(backup.Bytes()[:backup.Len()-1]), replace)
	size, _ := ks.DBSize()
	fmt.Println(errors.Is(err, object.ErrCorruptRDB), size)

	report, _ := ks.LoadRDB(ctx, &backup, replace)
	keys, _ := ks.Keys("*")
	stock, _ := ks.Get("stock")
	fmt.Println(report.Keys, keys, stock)
	// Output:
	// true 2
	// 1 [stock] 10
}

func ExampleDB_Restore() {
	ks, err := object.NewKeyspace()
	if err != nil {
		log.Fatal(err)
	}
	defer ks.Close()

	ks.RPush("jobs", "wash", "dry")
	payload, _ := ks.Dump("jobs")
	fmt.Println(ks.Restore("jobs", 0, payload))

	ks.Restore("yesterday", time.Hour, payload)
	fmt.Println(ks.LRange("yesterday", 0, -1))
	// Output:
	// marrow: key already exists
	// [wash dry] <nil>
}
