package mcas

// Generic code is compiled in the user's package, which does not import cell or txlog. It
// can inline a function of theirs only if this package has inlined it too, and so passes
// its body on. This instance has all of Var's methods compiled here. tests/codegen checks the result.
var _ Var[int]
