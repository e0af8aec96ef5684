// Reading numbers, units and tables.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "core/support/cells.hpp"
#include "core/support/csv.hpp"
#include "core/support/lines.hpp"
#include "tests/support/inputs.hpp"
#include "tests/support/scratch.hpp"

namespace amphi::test {
namespace {

using detail::DecimalMark;
using detail::Dimension;
using testing::HasSubstr;

double amount(std::string_view text, Dimension dimension = Dimension::none) {
  return detail::parse_quantity(text, dimension, {"f", 1}, "x");
}

std::string refusal(std::string_view text, Dimension dimension = Dimension::none) {
  return error_from([&] { amount(text, dimension); });
}

void expect_all(Dimension dimension, double value, const Lines& texts) {
  for (const std::string& text : texts) EXPECT_DOUBLE_EQ(amount(text, dimension), value) << text;
}

TEST(Numbers, TakeEitherDecimalMarkAndGroupedThousands) {
  expect_all(Dimension::none, 1234.5,
             {"1234.5", "+1234,5", "1,234.5", "1.234,5", "1 234,5", "1\u00A0234.5", "1\u202F234,5", "1'234.5",
              "1\u2019234.5", "1,2345E+03", "1.2345e3", ".12345e4"});
  expect_all(Dimension::none, 1e6, {"1,000,000", "1.000.000", "1 000 000", "1000000.", "1,000e6"});
}

TEST(Numbers, AreNeverReadFromAPrefix) {
  for (const char* text : {"1,2,3", "1.2.3", "12,34.5", "1 5", "1,", "1e", "1e5.5", "0x10", "1_000", "+-1",
                           "1-2", "10:30", "5%", "1,000,00", "nan", "inf", "", "."}) {
    EXPECT_THAT(refusal(text), HasSubstr("f:1: x \"")) << text;
  }
  EXPECT_EQ(refusal("\u22125"), "f:1: x \"\u22125\" is negative");
  EXPECT_EQ(refusal("1e308GB", Dimension::bytes), R"(f:1: x "1e308GB" is too large)");
  EXPECT_LT(refusal(std::string(100'000, '7') + "x").size(), 200U);
}

TEST(Numbers, ThatStandAloneHaveADecimalPointUnlessTheyShowAComma) {
  EXPECT_EQ(amount("1.250"), 1.25);
  EXPECT_EQ(amount("0,250"), 0.25);
  EXPECT_EQ(
      refusal("1,250"),
      R"(f:1: x "1,250" is ambiguous, since its comma could mark decimals or thousands; write 1.2500 or 1250)");
}

TEST(Units, AreReadInTheirUsualSpellings) {
  expect_all(Dimension::seconds, 1.5,
             {"1.5 sec", "1.5s", "1,5 Seconds", "1500 msec", "1500\u2009ms", "0.025 min"});
  expect_all(Dimension::seconds, 5e-5, {"50us", "50 \u00B5s", "50 \u03BCs", "50 microseconds", "50000 ns"});
  expect_all(Dimension::seconds, 7200, {"2h", "2 hours", "120m", "120 mins"});
  expect_all(Dimension::flops_per_second, 2e9, {"2Gf", "2gf", "2 Gflop/s", "2 GFLOPS", "2gigaflops", "2e-9Ef"});
  expect_all(Dimension::bytes, 3000, {"3kB", "3 KB", "3 kilobytes", "24 kbit", "3000 bytes"});
}

TEST(Units, TellBitsFromBytesAndDecimalFromBinary) {
  expect_all(Dimension::bytes_per_second, 1.25e8,
             {"1.25E8", "125MBps", "125 MB/s", "125\u00A0MB / sec", "125 MByte/s", "1Gbps", "1 Gb/s",
              "1 Gbit/s", "1 GBIT/S", "1000 megabits per second"});
  expect_all(Dimension::bytes_per_second, 1 << 30, {"1 GiB/s", "1GiBps", "8 Gibit/s", "1024 MiB/s"});
}

TEST(Units, ThatCouldBeBitsOrBytesAreRefused) {
  for (const char* text : {"1mbps", "1 MBPS", "1 mb/s", "1 MB/S", "1 gB/s", "1 GIB/s"})
    EXPECT_THAT(refusal(text, Dimension::bytes_per_second),
                HasSubstr("bits or bytes; write it like MB/s or Mbit/s"));
  EXPECT_THAT(refusal("1 MB", Dimension::bytes_per_second), HasSubstr(R"(has the unknown unit "MB")"));
}

TEST(Cells, KeepEachNumberWhole) {
  const auto cells = [](std::string_view line) { return detail::split_cells(line, {"f", 1}); };
  EXPECT_EQ(cells("a, 1,5|'b c'"), (Lines{"a", "1,5", "|", "b c"}));
  EXPECT_EQ(cells(R"(a,1,5,"2,5")"), (Lines{"a", "1", "5", "2,5"}));
  EXPECT_EQ(cells("a b;1 000;2 s"), (Lines{"a", "b", "1 000", "2", "s"}));
  EXPECT_EQ(cells("Bob's\u00A01\u00A0000 1'000"), (Lines{"Bob's", "1\u00A0000", "1'000"}));
}

struct Csv : testing::Test, WatchedInputs {
  Lines table(const std::string& text, std::optional<DecimalMark> mark = {}) {
    const detail::CsvTable csv({"f", text}, {{"host", "time"}, {"bytes"}, {"time", "bytes"}, mark}, inputs);
    Lines rows;
    for (const auto& row : csv.rows()) {
      rows.push_back(fmt::format("{}={}", row.cells[0], csv.quantity(row, 1, Dimension::seconds)));
      if (csv.has_column(2)) rows.back() += fmt::format("/{}", csv.quantity(row, 2, Dimension::bytes));
    }
    return rows;
  }

  std::string error(const std::string& text, std::optional<DecimalMark> mark = {}) {
    return error_from([&] { table(text, mark); });
  }
};

TEST_F(Csv, ReadsTablesAsSpreadsheetsSaveThemAndNamesWhatItSkips) {
  for (const char* text : {"host,time\na,1.5", "Run 3\n\nTime;note;HOST\n1,5;;a\n;;\n",
                           "host\ttime\n\"a\"\t1.5\nhost\ttime", "```csv\nhost,time\n# first\na,1500ms\n```"}) {
    EXPECT_EQ(table(text), Lines{"a=1.5"}) << text;
  }
  EXPECT_EQ(warnings, (Lines{R"(f:1: "Run 3" is skipped as a title or header)",
                             "f:3: the header is repeated here, and is skipped"}));
}

TEST_F(Csv, FindsTheDecimalMarkFromAllOfItsNumbers) {
  EXPECT_EQ(table("host,time,bytes\na,1.000,512.000\nb,2,1024.000"), (Lines{"a=1/512", "b=2/1024"}));
  EXPECT_EQ(table("host;time;bytes\na;1,250;512.000\nb;0,5;1"), (Lines{"a=1.25/512000", "b=0.5/1"}));
  EXPECT_EQ(table("host;time;bytes\na;1,250;1,000,000"), Lines{"a=1250/1000000"});
  EXPECT_EQ(table("host,time\n1.000.000,1.250"), Lines{"1.000.000=1.25"});
}

TEST_F(Csv, CountsNoFractionsOfAByte) {
  EXPECT_EQ(table("host;time;bytes\na;1;1.500\nb;1;2,500"), (Lines{"a=1/1500", "b=1/2500"}));
  EXPECT_EQ(table("host,time,bytes\na,1,\"1,000\""), Lines{"a=1/1000"});
  EXPECT_EQ(table("host;time;bytes\na;1;2.000\nb;1;1.500"), (Lines{"a=1/2000", "b=1/1500"}));
  EXPECT_EQ(table("host\ttime\tbytes\na\t1\t2,000\nb\t1\t1,500"), (Lines{"a=1/2000", "b=1/1500"}));
}

TEST_F(Csv, NeedsTheOptionWhereNoNumberShowsTheMark) {
  for (const char* text : {"host;time\na;1,250", "host;time\na;1.250 ms", "host,time\na,\"1,250\"",
                           "host,time,bytes\na,1,512.000", "host;time;bytes\na;1;512,000"}) {
    EXPECT_THAT(error(text),
                testing::ContainsRegex("^f:2: .* is ambiguous.*--decimal point or --decimal comma"));
  }
  EXPECT_EQ(table("host;time\na;1,250", DecimalMark::comma), Lines{"a=1.25"});
  EXPECT_EQ(table("host;time\na;1,250", DecimalMark::point), Lines{"a=1250"});
}

TEST_F(Csv, RefusesTwoDecimalMarks) {
  EXPECT_EQ(
      error("host;time\na;0.5\nb;1,5"),
      R"(f:3: the number "1,5" goes with a decimal comma, but "0.5" on line 2 goes with a decimal point; )"
      "write all of a file's numbers in one way");
  EXPECT_EQ(error("host;time\na;0.5", DecimalMark::comma),
            R"(f:2: time "0.5" goes with a decimal point, but --decimal says comma)");
}

TEST_F(Csv, NamesTheRowThatIsWrong) {
  EXPECT_EQ(error("host,when"), "f:1: no column is named time; the header needs host,time");
  EXPECT_EQ(error("host,time\na,1\nb"), R"(f:3: this row has no "time")");
  EXPECT_EQ(error("host,time\n\"a,1"), "f:2: a quote opens here and never closes");
  EXPECT_EQ(error("host,time\n" + std::string(20'000, ',')), "f:2: this row is over the limit of 20000 cells");
  EXPECT_EQ(error("host,time\n" + std::string(2 << 20, ',')), "f:2: the line is over the limit of 1 MiB");
}

TEST_F(Csv, ReadsBackTheCellsThatItWrites) {
  EXPECT_EQ(detail::csv_cell("=1+1"), "'=1+1");
  for (const std::string name : {"=1+1", "a,\"b\"\nc"}) {
    EXPECT_EQ(table("host,time\n" + detail::csv_cell(name) + ",1"), Lines{name + "=1"});
  }
}

TEST(LongLines, AreRefusedBeforeTheFileIsRead) {
  const Scratch scratch;
  detail::Inputs inputs;
  const std::string path = scratch.write("f", "a\n\n" + std::string(2 << 20, ','));
  EXPECT_EQ(error_from([&] { read_lines(inputs, path); }), path + ":3: the line is over the limit of 1 MiB");
  EXPECT_FALSE(inputs.has_read(path));
}

}  // namespace
}  // namespace amphi::test
