// The readers and the writer that programs have for files of their own.
#include <gmock/gmock.h>
#include <amphi/text_file.hpp>

#include "tests/support/scratch.hpp"

namespace amphi::test {
namespace {

std::string as_utf16(std::string_view ascii, bool big_endian) {
  std::string bytes = big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : ascii) bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return bytes;
}

auto refuses_with(const std::string& words) {
  return testing::ThrowsMessage<InputError>(testing::HasSubstr(words));
}

TEST(TextFile, IsDecodedToUtf8WithPlainLineEndings) {
  EXPECT_EQ(read_text(Scratch().write("text", as_utf16("a\r\nb\r", true))), "a\nb\n");
}

TEST(TextFile, IsReplacedOrWrittenThroughALink) {
  const Scratch scratch;
  write_text(scratch.write("text", "a longer one"), "new");
  EXPECT_EQ(scratch.read("text"), "new");
  std::filesystem::create_symlink("text", scratch.path("link"));
  write_text(scratch.path("link"), "newer");
  EXPECT_EQ(scratch.read("text"), "newer");
  EXPECT_THAT([&] { write_text(scratch.path("missing/text"), ""); }, refuses_with("text: cannot be written"));
}

TEST(RowReader, KeepsCountOfLinesAcrossBlocksInEveryEncoding) {
  const Scratch scratch;
  for (const std::string ending : {"\n", "\r\n", "\r"}) {
    std::string text;
    for (int row = 0; row < 5000; ++row)
      text.append("row; ").append(std::to_string(row)).append(ending + ending);
    for (const std::string& bytes : {text, as_utf16(text, false), as_utf16(text, true)}) {
      RowReader reader(scratch.write("rows", bytes));
      for (int row = 0; row < 5000; ++row)
        ASSERT_EQ(reader.next(), (std::vector<std::string>{"row", std::to_string(row)}));
      EXPECT_THAT([&] { reader.fail("wrong"); }, refuses_with("rows:9999: wrong"));
      EXPECT_EQ(reader.next(), std::nullopt);
    }
  }
}

TEST(RowReader, TellsADecimalCommaFromOneThatPartsWords) {
  const Scratch scratch;
  RowReader reader(scratch.write("rows", "a;1,5\na,1,5"));
  EXPECT_EQ(reader.next(), (std::vector<std::string>{"a", "1,5"}));
  EXPECT_EQ(reader.next(), (std::vector<std::string>{"a", "1", "5"}));
}

TEST(RowReader, SettlesANumberByTheRestOfTheFile) {
  const Scratch scratch;
  const auto first_number = [&](const std::string& last_line) {
    RowReader reader(scratch.write("rows", "a 1,250" + std::string(10'000, '\n') + last_line));
    return reader.number(reader.next()->at(1), "the size");
  };
  EXPECT_EQ(first_number("b 0,5"), 1.25);
  EXPECT_EQ(first_number("b 0.25"), 1250);
  EXPECT_THAT([&] { first_number("192.168.100.200 1"); },
              refuses_with(R"(rows:1: the size "1,250" is ambiguous)"));
}

TEST(NumberReader, ReadsByTheNumbersThatItHasNoted) {
  NumberReader numbers("f");
  numbers.note("0,5", 1);
  EXPECT_EQ(numbers.read("-1.250", 2, "x"), -1250);
  EXPECT_THAT([&] { numbers.read("3 apples", 3, "x"); }, refuses_with(R"(f:3: x "3 apples" is not a number)"));
  EXPECT_THAT([&] { numbers.note("0.5", 4); },
              refuses_with(R"(f:4: the number "0.5" goes with a decimal point)"));
}

TEST(RowReader, NamesTheLineThatItCannotRead) {
  const Scratch scratch;
  const auto read = [&](const std::string& bytes) {
    return [&, bytes] { RowReader(scratch.write("rows", bytes)).next(); };
  };
  EXPECT_THAT(read(std::string(20'000, '\n') + "ab" + '\0'), refuses_with("rows:20001: holds a NUL"));
  EXPECT_THAT(read("# a comment\n" + std::string(2'000'000, 'x')), refuses_with("rows:2: the line is over"));
}

}  // namespace
}  // namespace amphi::test
