#include "tests/support/program.h"

#include <algorithm>
#include <cmath>

namespace {

std::string swapped(std::string bytes, int size) {
    for (auto item = bytes.begin(); item != bytes.end(); item += size)
        std::reverse(item, item + size);
    return bytes;
}

using Npy = Program;

} // namespace

TEST_F(Npy, IsWrittenAsTheFormatSays) {
    save_field("u.npy", {0.5, -2, 3});
    result("ks --init u.npy --steps 0");
    EXPECT_EQ(contents("result.npy"), contents("u.npy"));
}

TEST_F(Npy, IsReadInAnyTypeOrderShapeAndVersion) {
    const std::vector<std::pair<std::string, std::string>> types = {
        {"f2", bytes_of<uint16_t>({0x3c00, 0xc000, 0x5640})},
        {"f4", bytes_of<float>({1, -2, 100})},
        {"f8", bytes_of<double>({1, -2, 100})},
        {"f16", bytes_of<long double>({1, -2, 100})},
        {"i1", bytes_of<int8_t>({1, -2, 100})},
        {"i2", bytes_of<int16_t>({1, -2, 100})},
        {"i4", bytes_of<int32_t>({1, -2, 100})},
        {"i8", bytes_of<int64_t>({1, -2, 100})}};
    for (const auto &[type, data] : types) {
        save("little.npy", npy_file("<" + type, "(3, 1)", data, 2));
        save("big.npy", npy_file(">" + type, "(1, 3)", swapped(data, std::stoi(type.substr(1)))));
        EXPECT_EQ(result("ks --steps 0 --init little.npy"), (Field{1, -2, 100})) << type;
        EXPECT_EQ(result("ks --steps 0 --init big.npy"), (Field{1, -2, 100})) << type;
    }
    save("u.npy", npy_file("|u1", "(2,)", "\xff\x01"));
    EXPECT_EQ(result("ks --steps 0 --init u.npy"), (Field{255, 1}));
}

TEST_F(Npy, IsRefusedWithTheCause) {
    const std::string data = bytes_of<double>({1, 2, 3, 4});
    const std::vector<std::pair<std::string, std::string>> cases = {
        {"", "not a NumPy"},
        {npy_file("<f8", "(4,)", data).substr(0, 50), "header is cut short"},
        {npy_file("<f8", "(4,)", data, 9), "version 9"},
        {npy_file("<f8", "(5,)", data), "after 4 of 5"},
        {npy_file("<f8", "(3,)", data), "goes on after"},
        {npy_file("<f8", "(0,)", ""), "no values"},
        {npy_file("<f8", "(2, 2)", data), "shape is (2, 2)"},
        {npy_file("<f8", "(-4,)", data), "shape is not readable"},
        {npy_file("<c16", "(2,)", data), "'<c16'"},
        {npy_file("<f8", "(2,)", bytes_of<double>({1, NAN})), "index 1 is not finite"}};
    for (const auto &[bytes, words] : cases) {
        save("u.npy", bytes);
        EXPECT_TRUE(refuses("run ks --init u.npy", words));
    }
    save_field("u.npy", {1, 2, 3});
    EXPECT_TRUE(refuses("run ks --init u.npy --n 4", "holds 3 values, but --n is 4"));
    EXPECT_TRUE(refuses("run ks --init absent.npy", "No such file"));
}
