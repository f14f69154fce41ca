//go:build lmcas_tools

package compat

import (
	"go/types"
	"slices"
	"testing"
)

// A program may compare a type, or use it as a key, though no field that allows that is exported.
func TestComparableTypesStaySo(t *testing.T) {
	now := comparableTypes(t, "../..")
	for _, release := range releases {
		then := comparableTypes(t, checkOut(t, release))
		if len(then) == 0 {
			t.Errorf("%s has no comparable type", release)
		}
		for _, name := range then {
			if !slices.Contains(now, name) {
				t.Errorf("%s was comparable in %s", name, release)
			}
		}
	}
}

// comparableTypes names the library's exported types that are comparable.
func comparableTypes(t *testing.T, directory string) (names []string) {
	library, imports := compile(t, directory, "./...")
	for _, path := range library {
		p, err := imports.Import(path)
		check(t, err)
		for object := range namesIn(p) {
			if _, isType := object.(*types.TypeName); !isType {
				continue
			}
			for _, instance := range instances(object.Type()) {
				if types.Comparable(instance) {
					names = append(names, instance.String())
				}
			}
		}
	}
	return names
}

// instances gives a generic type ints for arguments, and also a last one that is not comparable.
func instances(generic types.Type) (valid []types.Type) {
	named, ok := generic.(*types.Named)
	if !ok || named.TypeParams().Len() == 0 {
		return []types.Type{generic}
	}
	integer := types.Type(types.Typ[types.Int])
	for _, last := range []types.Type{integer, types.NewSlice(integer)} {
		arguments := append(slices.Repeat([]types.Type{integer}, named.TypeParams().Len()-1), last)
		if instance, err := types.Instantiate(nil, named, arguments, true); err == nil { // or a constraint forbids it
			valid = append(valid, instance)
		}
	}
	return valid
}
