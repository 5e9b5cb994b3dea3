// Times IT++'s Viterbi decoder on the code (133,171), in terminated frames.
//
//   viterbi MESSAGE-BITS < LLRS > BITS
//
// The input is frames of float32 LLRs, in which positive means 0. The output is the decoded
// messages, a bit to a byte, and then the CPU seconds that decoding alone took, as text.
#include <itpp/itcomm.h>

#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <vector>

int main(int argc, char **argv) {
  if (argc != 2) {
    std::fputs("usage: viterbi MESSAGE-BITS < LLRS > BITS\n", stderr);
    return 2;
  }
  const int constraintLength = 7;
  itpp::ivec generators(2);
  generators(0) = 0133;
  generators(1) = 0171;
  itpp::Convolutional_Code code;
  code.set_generator_polynomials(generators, constraintLength);

  std::vector<float> llrs(2 * (std::atoi(argv[1]) + constraintLength - 1));
  itpp::vec received(llrs.size());
  itpp::bvec message;
  std::clock_t decoding = 0;
  while (std::fread(llrs.data(), sizeof(float), llrs.size(), stdin) == llrs.size()) {
    for (int i = 0; i < received.size(); i++) {
      received(i) = llrs[i];
    }
    const std::clock_t start = std::clock();
    code.decode_tail(received, message);
    decoding += std::clock() - start;
    for (int i = 0; i < message.size(); i++) {
      std::putchar(message(i).value());
    }
  }
  std::printf("%f", double(decoding) / CLOCKS_PER_SEC);
}
