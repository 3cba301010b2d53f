#include "tests/support/cpu.h"

const std::vector<const Target *> &targets() {
    static const Cpu avx512("avx512", 1), avx2("avx2", 1), portable("portable", 1);
    static const Cpu two("auto", 2), three("portable", 3);
    static const std::vector<const Target *> all = {&avx512, &avx2, &portable, &two, &three};
    return all;
}
