#include "tests/support/program.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <fstream>

double Outcome::number(const std::string &key) const {
    const size_t found = out.find('"' + key + "\": ");
    return found == std::string::npos ? NAN : std::stod(out.substr(found + key.size() + 4));
}

void Program::SetUp() {
    std::string name = std::filesystem::temp_directory_path() / "imexrk-test-XXXXXX";
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    folder = name;
    setenv("IMEXRK", PROGRAM, 1);
    std::filesystem::current_path(folder);
}

void Program::TearDown() {
    std::filesystem::current_path(folder.parent_path());
    std::filesystem::remove_all(folder);
}

Outcome Program::run(const std::string &arguments, const std::string &prefix) const {
    const std::string command = "(" + prefix + " \"$IMEXRK\" " + arguments + ") >.out 2>.err";
    const int status = std::system(command.c_str());
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, contents(".out"), contents(".err")};
}

testing::AssertionResult Program::refuses(const std::string &arguments, const std::string &words,
                                          int status) const {
    const Outcome outcome = run(arguments);
    if (outcome.status == status && outcome.err.find(words) != std::string::npos &&
        outcome.out.empty())
        return testing::AssertionSuccess();
    return testing::AssertionFailure() << "status " << outcome.status << ": " << outcome.err;
}

Field Program::result(const std::string &arguments) const {
    const Outcome outcome = run("run " + arguments + " --output result.npy");
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    const std::string file = contents("result.npy"), data = file.substr(file.find('\n') + 1);
    std::vector<double> values(data.size() / sizeof(double));
    std::memcpy(values.data(), data.data(), values.size() * sizeof(double));
    return {values.begin(), values.end()};
}

std::string Program::contents(const std::string &name) const {
    std::ostringstream bytes;
    bytes << std::ifstream(folder / name, std::ios::binary).rdbuf();
    return bytes.str();
}

void Program::save(const std::string &name, const std::string &bytes) const {
    std::ofstream(folder / name, std::ios::binary) << bytes;
}

void Program::save_field(const std::string &name, const Field &u) const {
    save(name, npy_file("<f8", "(" + std::to_string(u.size()) + ",)",
                        bytes_of(std::vector<double>(u.begin(), u.end()))));
}

std::vector<std::string> Program::files() const {
    std::vector<std::string> names;
    for (const auto &entry : std::filesystem::directory_iterator(folder))
        if (const std::string name = entry.path().filename(); name != ".out" && name != ".err")
            names.push_back(name);
    std::sort(names.begin(), names.end());
    return names;
}

std::string npy_file(const std::string &type, const std::string &shape, const std::string &data,
                     int version) {
    std::string header =
        "{'descr': '" + type + "', 'fortran_order': False, 'shape': " + shape + ", }";
    std::string length(version == 1 ? 2 : 4, '\0');
    header.resize(128 - 8 - length.size() - 1, ' ');
    length[0] = static_cast<char>(header.size() + 1);
    return std::string("\x93NUMPY") + static_cast<char>(version) + '\0' + length + header + '\n' +
           data;
}
