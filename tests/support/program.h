// Runs the imexrk program in a folder of its own.
#pragma once

#include "tests/support/equation.h"

#include <gtest/gtest.h>

#include <filesystem>

struct Outcome {
    int status;
    std::string out, err;

    // Reads a member of the JSON on standard output.
    double number(const std::string &key) const;
};

class Program : public testing::Test {
  protected:
    void SetUp() override;
    void TearDown() override;

    // `prefix` is shell text to put before the program's name.
    Outcome run(const std::string &arguments, const std::string &prefix = "") const;
    testing::AssertionResult refuses(const std::string &arguments, const std::string &words,
                                     int status = 2) const;
    // The final field of `imexrk run ARGUMENTS`.
    Field result(const std::string &arguments) const;

    std::string contents(const std::string &name) const;
    void save(const std::string &name, const std::string &bytes) const;
    void save_field(const std::string &name, const Field &u) const;
    std::vector<std::string> files() const;

    std::filesystem::path folder;
};

// The bytes of a .npy file, written here from the format's description.
std::string npy_file(const std::string &type, const std::string &shape, const std::string &data,
                     int version = 1);

template <class Item> std::string bytes_of(const std::vector<Item> &items) {
    return {reinterpret_cast<const char *>(items.data()), items.size() * sizeof(Item)};
}
