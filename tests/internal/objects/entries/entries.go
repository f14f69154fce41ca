// Package entries is the model that all maps share.
package entries

// An Op is a method, by its own name. Values are not zero. Other is the old value of
// a comparison, or Rekey's new key. Update swaps the values of Key and Other.
type Op struct {
	Method string
	Key    int
	Value  byte
	Other  int
}

// Table is a map's contents by key. Other results go in its first places: a value or
// a count, and then a key.
type Table [4]byte

// Answer is the result for a yes or a no.
func Answer(ok bool) (result Table) {
	if ok {
		result[0] = 1
	}
	return result
}

// Step is the sequential model.
func Step(s Table, op Op) (_, result Table) {
	held := s[op.Key]
	first := func(from, step int) (found Table) {
		for key := from; key >= 0 && key < len(s); key += step {
			if s[key] != 0 {
				return Table{s[key], byte(key)}
			}
		}
		return found
	}
	switch op.Method {
	case "Store":
		s[op.Key] = op.Value
	case "Delete":
		s[op.Key] = 0
	case "Load":
		result[0] = held
	case "Swap":
		s[op.Key], result[0] = op.Value, held
	case "LoadAndDelete":
		s[op.Key], result[0] = 0, held
	case "LoadOrStore":
		result = (Table{held, 1})
		if held == 0 {
			s[op.Key], result = op.Value, Table{op.Value}
		}
	case "CompareAndSwap", "CompareAndDelete":
		if result = Answer(held != 0 && int(held) == op.Other); result[0] == 1 {
			s[op.Key] = map[string]byte{"CompareAndSwap": op.Value}[op.Method]
		}
	case "Clear":
		s = Table{}
	case "Update":
		s[op.Key], s[op.Other] = s[op.Other], s[op.Key]
	case "Rekey":
		if result = Answer(held != 0 && s[op.Other] == 0); result[0] == 1 {
			s[op.Key], s[op.Other] = 0, held
		}
	case "Min":
		result = first(0, 1)
	case "Max":
		result = first(len(s)-1, -1)
	case "Ceiling":
		result = first(op.Key, 1)
	case "Floor":
		result = first(op.Key, -1)
	case "PopMin":
		result = first(0, 1)
		s[result[1]] = 0
	case "Len":
		for _, v := range s {
			result[0] += min(v, 1)
		}
	case "All":
		result = s
	default:
		panic("no method " + op.Method)
	}
	return s, result
}

// Found is the result for a value that may be absent. No real one is zero.
func Found(v byte, ok bool) Table {
	if ok == (v == 0) {
		return Table{255}
	}
	return Table{v}
}
