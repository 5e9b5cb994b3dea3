package kernel

import "unsafe"

// Aligned returns n zeros that start on a cache line. Kernels take any
// alignment, but run about twice as fast on whole lines.
func Aligned[T Lane | uint8](n int) []T {
	size := int(unsafe.Sizeof(T(0)))
	s := make([]T, n+RowBytes/size)
	skip := int(-uintptr(unsafe.Pointer(unsafe.SliceData(s)))%RowBytes) / size
	return s[skip : skip+n : skip+n]
}

// Lanes returns the number of T in a row.
func Lanes[T Lane]() int { return RowBytes / int(unsafe.Sizeof(T(0))) }

// RoundUp returns the least multiple of unit that is at least n.
func RoundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

// Bytes returns the same memory as bytes.
func Bytes[T Lane | uint8](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(T(0))))
}

func asLanes[T Lane](s []byte) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(s))), len(s)/int(unsafe.Sizeof(T(0))))
}

// Signed returns the same memory as int8.
func Signed(s []uint8) []int8 { return asLanes[int8](s) }
