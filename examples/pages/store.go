//go:build linux

package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/lmcas/lmcas/hp/shared"
)

const pageCount = 16

// memory is what the processes share. A page's id is one more than its index.
type memory struct {
	current atomic.Uint64 // an id
	pages   [pageCount]page
}

// Every word of a page holds its version, or 0 once it has been freed.
type page [512]atomic.Uint64

func (p *page) fill(version uint64) {
	for i := range p {
		p[i].Store(version)
	}
}

// check fails if the page is freed or reused while it reads.
func (p *page) check() error {
	version := p[0].Load()
	for i := range p {
		if v := p[i].Load(); v == 0 || v != version {
			return fmt.Errorf("a page of version %d changed to %d under its reader", version, v)
		}
	}
	return nil
}

// A store is one process's view of the two files.
type store struct {
	*memory
	mapping []byte
	domain  *shared.Domain
}

func openStore(dir string) (s store, err error) {
	const size = unsafe.Sizeof(memory{})
	file, err := os.OpenFile(filepath.Join(dir, "pages"), os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return s, err
	}
	defer file.Close()
	if err := file.Truncate(int64(size)); err != nil {
		return s, err
	}
	if s.mapping, err = unix.Mmap(int(file.Fd()), 0, int(size), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED); err != nil {
		return s, err
	}
	s.memory = (*memory)(unsafe.Pointer(&s.mapping[0]))
	if s.domain, err = shared.Open(filepath.Join(dir, "domain"), shared.Config{}); err != nil {
		return s, errors.Join(err, unix.Munmap(s.mapping))
	}
	return s, nil
}

func (s store) close() error { return errors.Join(s.domain.Close(), unix.Munmap(s.mapping)) }

// A writer replaces the current page, and has the free ones.
type writer struct {
	store
	free    []uint64
	version uint64
}

func (w *writer) publish() error {
	for len(w.free) == 0 {
		if _, err := w.reclaim(); err != nil {
			return err
		}
	}
	id := w.free[0]
	w.free, w.version = w.free[1:], w.version+1
	w.pages[id-1].fill(w.version)
	return w.domain.Retire(w.current.Swap(id))
}

func (w *writer) reclaim() (pending int, err error) {
	return w.domain.Reclaim(func(id uint64) {
		w.pages[id-1].fill(0)
		w.free = append(w.free, id)
	})
}
