//go:build lmcas_tools

package install

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const (
	vetBank = `package bank

import "` + module + `/mcas"

func Debit(balance *mcas.Var[int]) error {
	return mcas.Atomically(func(tx *mcas.Tx) error {
		balance.Set(tx, balance.Get(tx)-1)
		return nil
	})
}
`
	vetShop = `package shop

import (
	"` + module + `/mcas"
	"user/bank"
)

func Buy(tx *mcas.Tx, balance *mcas.Var[int], sold *mcas.Var[[]string]) error {
	sold.Set(tx, append(sold.Get(tx), "hat"))
	return bank.Debit(balance)
}
`
)

// TestVetAsTheREADMESays is also the one test in which the go command drives the analyzer,
// and its facts pass between processes.
func TestVetAsTheREADMESays(t *testing.T) {
	checkout, err := filepath.Abs("../..") // and not a copy, for which everything would be compiled again
	bin := t.TempDir()
	user := shell{t, t.TempDir(), []string{"GOBIN=" + bin, "PATH=" + bin + string(os.PathListSeparator) + os.Getenv("PATH"), "CLONE=" + checkout}}
	user.check(err)
	readme := strings.ReplaceAll(string(release(t)["README.md"]), "/path/to/lmcas", `"$CLONE"`)
	command := func(pattern string) string {
		line := regexp.MustCompile(`(?m)^` + pattern + `.*$`).FindString(readme)
		if line == "" {
			t.Fatalf("the README has no command %s", pattern)
		}
		return line
	}
	user.write("bank/bank.go", []byte(vetBank))
	user.write("shop.go", []byte(vetShop))
	user.run("go", "mod", "init", "user")
	for _, pattern := range []string{"go mod edit", "go mod tidy", "go .*lmcasvet install"} {
		user.run("sh", "-c", command(pattern))
	}

	vet := command("go vet -vettool")
	expect := func(want string) {
		t.Helper()
		if got := user.run("sh", "-c", "("+vet+"\n) 2>&1; echo status $?"); !regexp.MustCompile(want).MatchString(got) {
			t.Fatalf("%s printed\n%s\nwhich does not match %s", vet, got, want)
		}
	}
	expect(`shop.go:9:\d+: append in .*\n.*shop.go:10:\d+: bank.Debit, .* reaches mcas.Atomically.*\nstatus 1$`)

	user.write("shop.go", []byte(strings.Replace(vetShop, "(balance)", "(balance) //lmcasvet:ignore", 1)))
	user.run("sh", "-c", strings.Replace(vet, "go vet", "go vet -fix", 1))
	expect(`^status 0$`)
}
