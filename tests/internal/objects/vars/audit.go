package vars

import "reflect"

// audit is the Op "audit", for when nothing else is running. For each variable, it counts
// the replaced values that are still kept: in its history, or in its place.
func (o *variables[T]) audit() (kept Values) {
	for i := range o.vars {
		inner := reflect.ValueOf(&o.vars[i]).Elem().Field(0).FieldByName("Cell")
		if !inner.FieldByName("history").IsZero() {
			kept[i]++
		}
		place := reflect.ValueOf((*T)(inner.FieldByName("place").UnsafePointer())).Elem()
		if place.Kind() != reflect.Struct || place.IsZero() { // a number keeps nothing alive
			continue
		}
		if place.Field(0).Pointer() != reflect.ValueOf(o.vars[i].Load()).Field(0).Pointer() {
			kept[i]++
		}
	}
	return kept
}
