// Initial fields and case files, as people save them.
#include "io/text_field.h"
#include "tests/support/program.h"

#include <random>

namespace {

using Text = Program;

// The values, or the message.
std::pair<std::vector<double>, std::string> parse(std::string bytes, double spacing = 0.25) {
    const std::shared_ptr<FILE> stream(fmemopen(bytes.data(), bytes.size(), "rb"), fclose);
    io_error error;
    field_target target = {};
    if (!text_field_read(stream.get(), &target, &error))
        return {{}, error.message};
    std::vector<double> u(target.length);
    const field_grid grid = {target.length, 1, spacing};
    target = {&grid, u.data()};
    if (!text_field_read(stream.get(), &target, &error))
        return {{}, error.message};
    return {u, ""};
}

std::string utf16(const std::string &ascii, bool big_endian, bool marked) {
    std::string bytes = !marked ? "" : big_endian ? "\xfe\xff" : "\xff\xfe";
    for (const char letter : ascii)
        bytes += big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
    return bytes;
}

// One of the many ways to write a field.
std::string random_dialect(std::mt19937 &random, const std::vector<double> &u) {
    const auto pick = [&](std::vector<std::string> choices) {
        return choices[random() % choices.size()];
    };
    const std::string separator = pick({",", ", ", "\t", " ", "   ", ";"}),
                      ending = pick({"\n", "\r\n", "\r"});
    const std::string quote = pick({"", "", "\""}), format = pick({"%.17g", "%.17e", "%+.17E"});
    const bool decimal_comma = (separator[0] != ',' || !quote.empty()) && random() % 2,
               fortran = random() % 3 == 0;
    const auto number = [&](double value) {
        std::string text(40, ' ');
        text.resize(std::snprintf(text.data(), text.size(), format.c_str(), value));
        for (char &letter : text)
            letter = letter == '.' && decimal_comma ? ',' : letter == 'E' && fortran ? 'D' : letter;
        return quote + text + quote;
    };
    const unsigned layout = random() % 3; // a column, a row, or x and u
    std::string text = pick({"", "Run 7, at rest" + ending + ending, "# made 2.5 days ago" + ending,
                             "% a; b" + ending});
    text += pick({"", (layout == 2 ? "x" + separator + "u" : "u") + ending});
    for (size_t i = 0; i < u.size(); i++) {
        text += layout == 2 ? number(0.25 * static_cast<double>(i + 1)) + separator : "";
        text += number(u[i]) +
                (layout == 1 && i + 1 < u.size() ? separator : pick({"", " ", " # note"}) + ending);
        text += layout != 1 && random() % 8 == 0 ? pick({"", separator, "! skip"}) + ending : "";
    }
    const unsigned encoding = random() % 6;
    return encoding < 3    ? utf16(text, encoding == 1, encoding != 2)
           : encoding == 3 ? "\xef\xbb\xbf" + text
                           : text;
}

} // namespace

TEST(TextField, EveryDialectGivesTheSameValues) {
    std::mt19937 random(7);
    std::normal_distribution<double> normal;
    for (int trial = 0; trial < 5000 && !HasFailure(); trial++) {
        std::vector<double> u(4 + random() % 20);
        for (double &value : u)
            value = normal(random) * std::pow(10, static_cast<int>(random() % 9) - 6);
        const std::string text = random_dialect(random, u);
        EXPECT_EQ(parse(text), std::pair(u, std::string())) << testing::PrintToString(text);
    }
}

TEST(TextField, OtherHabitsAreUnderstood) {
    const std::vector<double> expected = {1, -2.5, 3e-100};
    for (const char *text : {"[1, -2.5, 3e-100];", "u,x\n1,.25\n-2.5,.5\n3e-100,.75",
                             "u\n\xef\xbc\x91\n-2.5\n3e-100", " 1.0D+00 -0.25d1 0.3-099",
                             "1\n\xe2\x88\x92"
                             "2.5\n3e-100",
                             ";1\n;-2,5\n;3e-100\n",
                             "2026 donn\xe9"
                             "es\n1\n-2.5\n3e-100\n\x1a"})
        EXPECT_EQ(parse(text).first, expected) << parse(text).second;
    EXPECT_EQ(parse("x,u\n1,5\n2,7\n3,1\n", 1).first, (std::vector<double>{5, 7, 1}));
    EXPECT_EQ(parse("1,2,3").first, (std::vector<double>{1, 2, 3}));
}

TEST(TextField, DoubtIsAnErrorThatGivesTheLine) {
    const std::vector<std::pair<std::string, std::string>> cases = {
        {"1,5\n2,7\n3,1\n", "line 1: a comma could be a decimal comma or part two columns"},
        {"u\n1,500\n12,250\n3,125\n", "line 2: a comma could be a decimal comma or mark thousands"},
        {"1\n\nNaN\n3\n", "line 3: the value at index 1 is not finite"},
        {"1\r\n#N/A\r\n3\r\n", "line 2: the value at index 1 is not finite"},
        {"1\n\"\"\n3\n", "line 2: the value"},
        {"nan\n1\n2\n", "line 1: the value"},
        {"1\n1e999\n", "line 2: the value"},
        {"0.1x\n0.2\n0.3\n", "line 1: '0.1x' is not a number"},
        {"0.25,oops\n0.5,1.0\n0.75,2.0\n", "line 1: 'oops' is not a number"},
        {"1\n2\ntotal\n3\n", "line 3: 'total'"},
        {"0.25,1.0\n0.5,\n0.75,2.0\n", "line 2 has 1 numbers, but those above have 2"},
        {"1.0,,3.0\n", "line 1 has an empty cell"},
        {"1,5;2.5;3\n", "separators of two kinds"},
        {"1 2 3\n4 5 6\n", "line 2 is a second row of 3"},
        {"x u\n0 1\n0.25 2\n", "line 2: x is 0, but this grid has 0.25"},
        {"u\nabout 0.1\n0.2\n", "line 2: 'about' is not a number"},
        {"x,u\n0.25,\n0.5,\n", "line 1 names a column x"},
        {",1.0,2.0,3.0\n", "line 1 starts with an empty cell"},
        {"# nothing\n", "no numbers"},
        {"PK\x03\x04", "not text"}};
    for (const auto &[text, words] : cases)
        EXPECT_NE(parse(text).second.find(words), std::string::npos) << text << parse(text).second;
}

TEST_F(Text, EveryOutputCanBeTheNextInitialField) {
    for (const std::string space : {" --space fd", " --space spectral"}) {
        const Field expected = result("ks --n 50 --steps 3" + space);
        for (const std::string name : {"u.csv", "u.h5"}) {
            ASSERT_EQ(run("run ks --n 50 --steps 3 --output " + name + space).status, 0);
            EXPECT_LT(distance(result("ks --steps 0 --init " + name + space), expected), 1e-15);
            EXPECT_TRUE(refuses("run ks --length 99 --init " + name + space, "check --length"));
            EXPECT_TRUE(refuses("run ks --n 51 --init " + name, "holds 50 values"));
        }
    }
}

TEST_F(Text, ACaseFileGivesOptionsThatTheCommandLineOverrides) {
    const std::string text =
        "; a case\r\n[grid]\r\nproblem = burgers\r\n  N: 64  # points\r\n\r\n[time]\r\n"
        "t_end = 0.125\r\nscheme = \"cb4\"\r\njson = yes\r\noutput = a#b; c.npy";
    for (const std::string &bytes : {text, "\xef\xbb\xbf" + text, utf16(text, false, true)}) {
        save("case.ini", bytes);
        const Outcome outcome = run("run --config case.ini --n 32");
        EXPECT_EQ(outcome.number("t"), 0.125) << outcome.err;
        EXPECT_EQ(outcome.number("n"), 32);
        EXPECT_EQ(outcome.number("registers"), 3);
        EXPECT_TRUE(std::filesystem::remove("a#b; c.npy"));
    }
    const std::vector<std::pair<std::string, std::string>> cases = {
        {"n = 8\nshceme = cb4\n", "case.ini, line 2: unknown key 'shceme'"},
        {"dt = 0,1\n", "line 1: dt is '0,1'"},
        {"n = 8\n\nn = 9\n", "line 3: n is given twice"},
        {"json\n", "line 1: expected 'name = value'"},
        {"quiet = perhaps\n", "true or false"},
        {"output = " + std::string(5000, 'u'), "bytes long"},
        {"output = 'u.npy\n", "opens a quote"},
        {"[time\n", "expected ']'"},
        {std::string("n = 8\0\n", 7), "not text"}};
    for (const auto &[bytes, words] : cases) {
        save("case.ini", bytes);
        EXPECT_TRUE(refuses("run ks --config case.ini", words));
    }
}

TEST_F(Text, ACaseFileHasLinesOfAnyLengthAndQuotedValuesAreWhole) {
    const std::string long_folder(250, 'f');
    std::filesystem::create_directory(long_folder);
    for (const std::string &name : {std::string("a #b ;c.npy"), std::string(" it's; #1.npy"),
                                    long_folder + "/" + std::string(240, 'u') + ".npy"}) {
        save("case.ini", "# " + std::string(100000, '-') + "\nsteps = 1\noutput = \"" + name +
                             "\"  # the field\n");
        EXPECT_EQ(run("run ks --config case.ini").status, 0) << contents(".err");
        EXPECT_TRUE(std::filesystem::remove(name)) << name;
    }
}

TEST_F(Text, EveryInputWorksFromAPipe) {
    save("case.ini", "n = 48\nsteps = 3\n");
    EXPECT_EQ(run("run ks --config /dev/stdin --json", "cat case.ini |").number("n"), 48);
    const Field expected = result("ks --config case.ini");
    for (const std::string name : {"u0.csv", "u0.npy", "u0.h5"}) {
        ASSERT_EQ(run("run ks --n 48 --steps 0 --output " + name).status, 0);
        const Outcome outcome =
            run("run ks --init /dev/stdin --steps 3 --output u.npy", "cat " + name + " | TMPDIR=.");
        EXPECT_EQ(outcome.status, 0) << outcome.err;
        EXPECT_TRUE(result("ks --init u.npy --steps 0") == expected) << name;
    }
    EXPECT_EQ(files().size(), 6U) << "no copy of a pipe is left";
}
