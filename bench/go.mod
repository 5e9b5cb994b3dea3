module github.com/tricode-fec/tricode/bench

go 1.26.0

require (
	github.com/klauspost/reedsolomon v1.14.2
	github.com/quic-go/quic-go v0.66.0
	github.com/tricode-fec/tricode v0.0.0
)

require (
	github.com/klauspost/cpuid/v2 v2.3.0 // indirect
	golang.org/x/crypto v0.54.0 // indirect
	golang.org/x/net v0.56.0 // indirect
	golang.org/x/sys v0.51.0 // indirect
	golang.org/x/text v0.44.0 // indirect
	gonum.org/v1/gonum v0.17.0 // indirect
)

replace github.com/tricode-fec/tricode => ../
