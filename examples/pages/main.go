//go:build linux

// Pages has reader processes use a page of shared memory that a writer keeps replacing.
// The writer reuses a page only when no reader has it. At the end it kills the readers
// in the middle of their work, and gets back the pages that they were holding.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"time"

	"golang.org/x/sys/unix"
)

// readerVariable names the directory of the files, and makes this program a reader.
const readerVariable = "PAGES_READER"

// read returns only if something is wrong.
func read(dir string) error {
	s, err := openStore(dir)
	if err != nil {
		return err
	}
	h, err := s.domain.Acquire()
	if err != nil {
		return err
	}
	for n := 0; err == nil; n++ {
		err = s.pages[h.Protect(&s.current)-1].check()
		if n == 0 {
			fmt.Println() // tells the writer that we have begun
		}
	}
	return err
}

func startReader(reader *exec.Cmd, dir string) error {
	reader.Env, reader.Stderr = append(reader.Environ(), readerVariable+"="+dir), os.Stderr
	reader.SysProcAttr = &unix.SysProcAttr{Pdeathsig: unix.SIGKILL}
	begun, err := reader.StdoutPipe()
	if err == nil {
		err = reader.Start()
	}
	if err == nil {
		_, err = begun.Read(make([]byte, 1))
	}
	return err
}

func kill(reader *exec.Cmd) error {
	if reader.Process == nil || reader.ProcessState != nil {
		return nil
	}
	_ = reader.Process.Kill() // if it has ended already, Wait says how
	err := reader.Wait()
	if reader.ProcessState.Exited() {
		return fmt.Errorf("a reader failed: %w", err)
	}
	return nil
}

func run(out io.Writer, readers []*exec.Cmd, duration time.Duration) (err error) {
	dir, err := os.MkdirTemp("", "pages")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	var w writer
	if w.store, err = openStore(dir); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, w.close()) }()
	for id := range uint64(pageCount) {
		w.free = append(w.free, id+1)
	}
	err = w.publish()
	for _, reader := range readers {
		err = errors.Join(err, startReader(reader, dir))
	}
	for start := time.Now(); err == nil && time.Since(start) < duration; {
		err = w.publish()
	}
	for _, reader := range readers {
		err = errors.Join(err, kill(reader))
	}
	if err = errors.Join(err, w.publish()); err != nil { // so that every page that they had is retired
		return err
	}
	if pending, err := w.reclaim(); err != nil || len(w.free) != pageCount-1 {
		return errors.Join(err, fmt.Errorf("%d pages are free and %d are still retired", len(w.free), pending))
	}
	fmt.Fprintf(out, "%d versions went through %d pages under %d readers\n", w.version, pageCount, len(readers))
	fmt.Fprintln(out, "the readers were killed, and every page but the current one is free")
	return nil
}

func exitOn(err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, "pages:", err)
		os.Exit(1)
	}
}

func serveAsReader() {
	if dir := os.Getenv(readerVariable); dir != "" {
		exitOn(read(dir))
	}
}

func main() {
	serveAsReader()
	count := flag.Int("readers", 3, "reader processes")
	duration := flag.Duration("duration", time.Second, "how long to run")
	flag.Parse()
	if *count < 1 || *count > pageCount-2 || *duration <= 0 || flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "pages: need 1 to %d readers, a positive duration, and no other arguments\n", pageCount-2)
		os.Exit(2)
	}
	self, err := os.Executable()
	exitOn(err)
	var readers []*exec.Cmd
	for range *count {
		readers = append(readers, exec.Command(self))
	}
	exitOn(run(os.Stdout, readers, *duration))
}
