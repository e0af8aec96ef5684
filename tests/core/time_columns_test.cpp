// Reading the times of a table, as dates or as numbers.
#include "core/support/time/time_columns.hpp"

#include <gtest/gtest.h>

#include "tests/support/inputs.hpp"

namespace amphi::test {
namespace {

struct Reading {
  std::vector<double> ends;  ///< Since the earliest time.
  Lines warnings;
};

/// Bars separate the cells.
Reading read(const std::string& rows, const std::string& format = "", const std::string& header = "start|end") {
  WatchedInputs watched;
  detail::TimeOptions options;
  if (!format.empty()) options.set_format(format);
  const detail::CsvTable table({"f", "id|" + header + "\n" + rows},
                               {.columns = {"id", "start"},
                                .optional = {"end", "duration"},
                                .numeric = {"start", "end", "duration"},
                                .timed = {"start", "end", "duration"}},
                               watched.inputs);
  Reading reading;
  for (const detail::Interval& interval : read_intervals(table, {1, 2, 3}, options, watched.inputs))
    reading.ends.push_back(interval.end.value_or(-1));
  reading.warnings = watched.warnings;
  return reading;
}

double between(const std::string& start, const std::string& end, const std::string& format = "") {
  return read("a|" + start + "|" + end, format).ends.at(0);
}

std::string refusal_of_rows(const std::string& rows, const std::string& format = "") {
  return error_from([&] { read(rows, format); });
}

TEST(Dates, WithAZoneAreReadInEveryUsualSpelling) {
  for (const char* date :
       {"2024-03-04T10:00:00Z", "2024-03-04t10:00z", "2024-03-04 11:00:00+01:00", "2024-03-04 04:30:00 -0530",
        "2024-03-04 12:00:00+02", "2024-03-04 10:00:00,000 UTC", "2024-03-04 10:00:00 +0000 UTC",
        "2024-03-04T11:00+01:00[Europe/Paris]", "20240304T110000+0100", "2024-W10-1T10:00Z", "2024-064T10:00Z",
        "[04/Mar/2024:10:00:00 +0000]", "Mon, 4 Mar 2024 05:00:00 EST", "Mon Mar  4 11:00:00 CET 2024",
        "Mon Mar 04 2024 11:00:00 GMT+0100 (Central European Standard Time)", "2024-03-03T24:00:00-10:00"})
    EXPECT_EQ(between("2024-03-04T00:00Z", date), 36'000) << date;
}

TEST(Dates, WithoutAZoneAreReadInEveryUsualSpelling) {
  for (const char* date : {"2024/03/04 13:00", "2024.3.4 13:00:00", "04.03.2024 13:00:00", "04.03.24, 13:00",
                           "Mar 4, 2024 1:00:00 PM", "MARCH 4TH, 2024 AT 1:00\u202Fp.m.",
                           "Monday, 4 March 2024 13:00", "04-mar-24 13:00", "20240304130000", "20240304_1300",
                           "20240304130000000", "13:00:00 2024-03-04", "2024-03-04T12:59:60"})
    EXPECT_EQ(between("2024-03-04", date), 46'800) << date;
  EXPECT_EQ(between("Feb 28, 2024 12:00 AM", "Mar 1, 2024 12:00 PM"), 2.5 * 86'400);
  EXPECT_EQ(between("31-Dec-99 23:59", "01-Jan-00 00:00"), 60);
}

TEST(Dates, TakeTheirOrderFromAnyRow) {
  EXPECT_EQ(read("a|03/03/2024|04/03/2024\nb|13/03/2024|13/03/2024").ends.at(0), 86'400);
  EXPECT_EQ(read("a|3/3/24|4/3/24\nb|3/13/24|3/13/24").ends.at(0), 31 * 86'400);
  EXPECT_EQ(between("03/03/2024", "04/03/2024", "month-first"), 31 * 86'400);
  EXPECT_EQ(between("24/03/04", "24/03/05", "year-first"), 86'400);
}

TEST(Dates, AreRefusedIfNoRowShowsTheirOrder) {
  EXPECT_EQ(refusal_of_rows("a|03/03/2024|04/03/2024"),
            "f:2: end \"04/03/2024\" is ambiguous: the day or the month could come first, and no row shows "
            "which; give --time-format day-first or month-first");
  EXPECT_EQ(refusal_of_rows("a|13/03/24|14/03/24"),
            "f:2: start \"13/03/24\" is ambiguous: the day or the year could come first, and no row shows "
            "which; give --time-format day-first or year-first");
}

TEST(Dates, AreRefusedIfRowsDisagree) {
  EXPECT_EQ(refusal_of_rows("a|01/03/2024|13/03/2024\nb|03/14/2024|"),
            R"(f:3: start "03/14/2024" has the month first, but "13/03/2024" on line 2 has not)");
  EXPECT_EQ(refusal_of_rows("a|13/03/2024|", "month-first"),
            R"(f:2: start "13/03/2024" does not fit --time-format month-first)");
  EXPECT_EQ(refusal_of_rows("a|2024-03-04|8"),
            R"(f:2: end "8" is a number, but "2024-03-04" on line 2 is a date)");
  EXPECT_EQ(refusal_of_rows("a|8|2024-03-04"),
            R"(f:2: end "2024-03-04" is a date, but "8" on line 2 is a number)");
}

TEST(Dates, NeedAKnownZoneOnlyIfOthersHaveAnother) {
  EXPECT_EQ(between("2024-03-04 10:00 IST", "2024-03-04 10:01 IST"), 60);
  for (const std::string start : {"2024-03-04 10:00", "2024-03-04 10:00 IST"}) {
    EXPECT_EQ(refusal_of_rows("a|" + start + "|2024-03-04 10:01Z"),
              "f:2: start \"" + start +
                  "\" has no known zone, and so cannot be compared with \"2024-03-04 10:01Z\" on line 2; give "
                  "its offset from UTC, as in --time-zone +01:00");
  }
}

TEST(Dates, ThatDoNotExistAreRefused) {
  for (const std::string date : {"2023-02-29", "2024-13-01 10:00", "2024-03-04 24:01", "2024-03-04 10:61",
                                 "2024-03-04 13:00 PM", "Tue, 4 Mar 2024 10:00", "20240230105955",
                                 "0001-01-01T00:00:00Z", "2023-366T10:00", "2024-W53-1T10:00"})
    EXPECT_EQ(refusal_of_rows("a|" + date + "|"),
              "f:2: start \"" + date + "\" is not a day and time that exist between 1900 and 2199");
}

TEST(Dates, AreNeverReadFromAPartOfTheirText) {
  for (const std::string date : {"2024-03-04 10:00:00 or so", "2024-03-04T10:00:00+25:00", "2024-03-04 10:00:0",
                                 "2024-03-04 10:00.5", "10:00:00", "Mar 4 10:00:00"})
    EXPECT_EQ(
        refusal_of_rows("a|" + date + "|"),
        "f:2: start \"" + date + "\" is not a whole date; write it like 2024-03-04T10:00:00Z, or as seconds");
}

TEST(Times, KeepTheirNanoseconds) {
  EXPECT_NEAR(between("2024-03-04T10:00:00.999999999Z", "2024-03-04T10:00:01.000000002Z"), 3e-9, 1e-15);
  EXPECT_NEAR(between("1709546400999999999", "1709546401000000002"), 3e-9, 1e-15);
  EXPECT_NEAR(between("1709546400,999999999", "1709546401,000000002"), 3e-9, 1e-15);
}

TEST(Times, InFinerUnitsSince1970AreReadWithAWarning) {
  const Reading reading = read("a|1709546400000|1709546408000");
  EXPECT_EQ(reading.ends.at(0), 8);
  EXPECT_EQ(reading.warnings, Lines{"f:2: start \"1709546400000\" is read as ms since 1970; give --time-format "
                                    "ms to confirm that, or another unit"});
  EXPECT_EQ(between("1709546400000000", "1709546408000000"), 8);
  EXPECT_NEAR(between("1709546400000", "1709546408000", "us"), 0.008, 1e-15);
  EXPECT_EQ(refusal_of_rows("a|1709546400|1709546408000"),
            "f:2: end \"1709546408000\" is too large for seconds, and the times do not show their unit; give "
            "--time-format s, ms, us or ns");
}

TEST(Times, ThatCouldBeASpreadsheetsDaysAreNeverSilentlySeconds) {
  EXPECT_EQ(refusal_of_rows("a|45355.4166|45355.4167"),
            "f:2: start \"45355.4166\" could be seconds, or a spreadsheet's date in days; give --time-format s "
            "or days");
  EXPECT_NEAR(between("45355.4166", "45355.4167", "days"), 8.64, 1e-9);
  EXPECT_NEAR(between("45355.4166", "45355.4167", "s"), 1e-4, 1e-15);
  EXPECT_EQ(read("a|45355.25|45355.5").warnings.size(), 1U);
  EXPECT_EQ(read("a|45355.4166|45363.4166").warnings, Lines{});
  EXPECT_EQ(read("a|45355.4166|8\nb|45357.5416|8", "", "start|duration").warnings.size(), 1U);
}

TEST(Times, WithAPointBetweenDayAndClockAreNeverSilentlySeconds) {
  EXPECT_EQ(refusal_of_rows("a|20240304.105955|20240304.110003"),
            "f:2: start \"20240304.105955\" could be seconds or a date; give --time-format s or year-first");
  EXPECT_EQ(between("20240304.105955", "20240304.110003", "year-first"), 8);
}

TEST(Times, TakeTheirUnitFromTheHeader) {
  EXPECT_EQ(read("a|500|2", "", "start_ms|End [min]").ends.at(0), 119.5);
  EXPECT_EQ(read("a|1709546400000|250", "", "start (ms)|duration (ms)").ends.at(0), 0.25);
  EXPECT_EQ(
      error_from([] { read("a|1709546400000|8", "", "start|duration"); }),
      R"-(f:2: duration "8" has no unit, and other times are not in seconds; name it in the header, as in "duration (s)")-");
}

}  // namespace
}  // namespace amphi::test
