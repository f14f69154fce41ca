//go:build lmcas_tools

package codegen

import "testing"

// A user's package compiles the tree, and inlines its helpers only if they are passed on.
func TestTreeInlinesItsLoopsAndHelpers(t *testing.T) {
	code := build(t, "tree", "amd64", goObjdump)
	expect(t, code(`^main\.sum$`), `CALL (\w+\s|.*(range1|[lL]oop|Range))`, `CALL \S+tree\.advance\[`)

	const small = `CALL (sync/atomic|.*\.(Glance|GlanceInline|Has|Copy|NextDraft|word|oneIf|unpack|variable)[(\[])`
	for _, function := range []string{"hint", "probe", "editQuickly"} {
		expect(t, code(`tree\.`+function+`\[go.shape.int64,go.shape.int64,go.shape.struct.*\]$`), small, `TEXT`)
	}
}
