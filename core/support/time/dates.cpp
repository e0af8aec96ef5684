// Cuts a date into its day, its time of day and its zone. Howard Hinnant's date library then reads the day, in
// the format that the shape of its words suggests.
#include "core/support/time/dates.hpp"

#define ONLY_C_LOCALE 1  // The names of months are English, whatever the locale.
#pragma GCC diagnostic push
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"  // Inside the library, once it is inlined.
#endif
#include <date/date.h>
#pragma GCC diagnostic pop

#include <algorithm>
#include <map>
#include <sstream>
#include <utility>

#include "core/support/numeral.hpp"
#include "core/support/text.hpp"

namespace amphi::detail {
namespace {

using std::chrono::hours;
using std::chrono::minutes;
using std::chrono::nanoseconds;
using std::chrono::seconds;

constexpr std::size_t max_date_bytes = 120;

bool is_letter(char c) { return c >= 'a' && c <= 'z'; }
bool is_space(char c) { return c == ' '; }

std::string_view take_while(std::string_view& text, bool (*belongs)(char)) {
  const std::string_view taken(text.begin(), std::ranges::find_if_not(text, belongs));
  text.remove_prefix(taken.size());
  return taken;
}

bool take(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

int value_of(std::string_view digits) {
  int value = 0;
  for (const char digit : digits) value = 10 * value + (digit - '0');
  return value;
}

/// In lower case, with plain spaces and hyphens, and with the colons that 20240304T100000 leaves out.
std::string plain_form(std::string_view written) {
  if (written.starts_with('[') && written.ends_with(']')) written = written.substr(1, written.size() - 2);
  std::string text = lower(written);
  for (const auto& [fancy, plain] :
       {std::pair<std::string_view, char>{"\u00A0", ' '}, {"\u202F", ' '}, {"\u2212", '-'}}) {
    for (auto at = text.find(fancy); at != std::string::npos; at = text.find(fancy, at))
      text.replace(at, fancy.size(), 1, plain);
  }
  constexpr std::size_t day_digits = 8;
  std::string_view rest = text;
  const std::string_view digits = take_while(rest, is_digit);
  std::string_view clock = digits.substr(std::min(day_digits, digits.size()));
  if (digits.size() == day_digits && rest.find_first_of("t _-.") == 0) {
    rest.remove_prefix(1);
    clock = take_while(rest, is_digit);
  }
  if (clock.size() != 4 && clock.size() != 6 && clock.size() != 9) return text;
  std::string spelled = std::string(digits.substr(0, day_digits)) + ' ' + std::string(clock);
  if (clock.size() > 6) spelled.insert(day_digits + 7, ".");
  if (clock.size() > 4) spelled.insert(day_digits + 5, ":");
  return spelled.insert(day_digits + 3, ":").append(rest);
}

/// Those of RFC 5322, section 4.3, and some others that have only one meaning.
std::optional<minutes> offset_of(std::string_view abbreviation) {
  static const std::map<std::string_view, int> zones = {
      {"z", 0},    {"ut", 0},   {"utc", 0},  {"gmt", 0},  {"est", -5},  {"edt", -4}, {"cst", -6}, {"cdt", -5},
      {"mst", -7}, {"mdt", -6}, {"pst", -8}, {"pdt", -7}, {"wet", 0},   {"west", 1}, {"cet", 1},  {"cest", 2},
      {"eet", 2},  {"eest", 3}, {"msk", 3},  {"jst", 9},  {"aest", 10}, {"aedt", 11}};
  const auto zone = zones.find(abbreviation);
  return zone == zones.end() ? std::nullopt : std::optional<minutes>(hours(zone->second));
}

/// Takes +01:00, +0100 or +1.
std::optional<minutes> take_offset(std::string_view& text) {
  if (text.find_first_of("+-") != 0) return std::nullopt;
  std::string_view rest = text.substr(1);
  std::string_view hour = take_while(rest, is_digit);
  std::string_view minute = "00";
  if (hour.size() == 4) {
    minute = hour.substr(2);
    hour.remove_suffix(2);
  } else if (take(rest, ":")) {
    minute = take_while(rest, is_digit);
  }
  if (hour.empty() || hour.size() > 2 || minute.size() != 2 || value_of(hour) > 14 || value_of(minute) > 59)
    return std::nullopt;
  const minutes offset = (text.front() == '-' ? -1 : 1) * (hours(value_of(hour)) + minutes(value_of(minute)));
  text = rest;
  return offset;
}

/// Takes a zone's abbreviation, if it has the look of one.
std::string_view take_abbreviation(std::string_view& text) {
  std::string_view rest = text;
  take_while(rest, is_space);
  const std::string_view word = take_while(rest, is_letter);
  const bool looks_like_one = word.size() >= 3 && word.size() <= 5 && word.ends_with('t') && word != "oct" &&
                              word != "sept" && word != "sat";
  if (!looks_like_one && !offset_of(word)) return {};
  text = rest;
  return word;
}

/// Takes a zone, if there is one. An offset may have a name after it, as in "+0100 (CET)" or "+0000 UTC".
void take_zone(std::string_view& text, Date& date) {
  const std::string_view name = take_abbreviation(text);
  take_while(text, is_space);
  date.offset = offset_of(name);
  if (!date.offset) date.unknown_zone = name;
  if (!name.empty() && date.offset != minutes(0)) return;
  if (const std::optional<minutes> offset = take_offset(text)) {
    date.offset = offset;
    take_abbreviation(text);
    take_while(text, is_space);
  }
  const bool is_remark =
      (text.starts_with('(') && text.ends_with(')')) || (text.starts_with('[') && text.ends_with(']'));
  if (date.offset && is_remark) text = {};
}

/// A date, cut into its parts.
class Parts {
 public:
  std::string day;    ///< Its words, each followed by a space.
  std::string shape;  ///< For each word, the number of its digits, "w" for a week, or "a" for another name.
  Date date;
  bool has_clock = false;
  bool clock_exists = true;

  bool cut(std::string_view text) {
    while (!text.empty()) {
      if (is_digit(text.front())) {
        if (!take_number(text)) return false;
      } else if (is_letter(text.front())) {
        add_name(take_while(text, is_letter));
      } else if (text.find_first_of(" ,./-_:") == 0) {
        if (text.front() == '.' && !has_clock) date.is_usually_day_first = true;
        text.remove_prefix(1);
        if (text.empty()) return !has_clock;
      } else {
        return false;
      }
    }
    return true;
  }

 private:
  void add(std::string_view word, char kind) {
    day.append(word).push_back(' ');
    shape += kind;
  }

  void add_name(std::string_view name) {
    constexpr std::array fillers = {"t", "at", "of", "st", "nd", "rd", "th"};
    if (std::ranges::find(fillers, name) != fillers.end() && !shape.empty()) return;
    add(name == "sept" ? "sep" : name, name == "w" ? 'w' : 'a');
  }

  bool take_number(std::string_view& text) {
    const std::string_view digits = take_while(text, is_digit);
    if (digits.size() <= 2 && !has_clock && take(text, ":")) return take_clock(value_of(digits), text);
    add(digits, digits.size() <= 8 ? static_cast<char>('0' + digits.size()) : '?');
    return true;
  }

  /// Takes what follows the hour. As in POSIX time, a leap second is the first second of the next minute.
  bool take_clock(int hour, std::string_view& text) {
    has_clock = true;
    const std::string_view minute = take_while(text, is_digit);
    const bool has_seconds = take(text, ":");
    const std::string_view second = has_seconds ? take_while(text, is_digit) : "00";
    if (minute.size() != 2 || second.size() != 2) return false;
    const nanoseconds fraction = has_seconds ? take_fraction(text) : nanoseconds(0);
    take_while(text, is_space);
    const bool is_afternoon = take(text, "pm") || take(text, "p.m.");
    if (is_afternoon || take(text, "am") || take(text, "a.m.")) {
      clock_exists = hour >= 1 && hour <= 12;
      hour = static_cast<int>(date::make24(hours(hour), is_afternoon).count());
    }
    date.time_of_day = hours(hour) + minutes(value_of(minute)) + seconds(value_of(second)) + fraction;
    if (value_of(minute) > 59 || value_of(second) > 60 || (hour >= 24 && date.time_of_day != hours(24)))
      clock_exists = false;
    take_zone(text, date);
    return true;
  }

  static nanoseconds take_fraction(std::string_view& text) {
    if (text.size() < 2 || text.find_first_of(".,") != 0 || !is_digit(text[1])) return {};
    text.remove_prefix(1);
    std::string digits(take_while(text, is_digit));
    digits.resize(9, '0');
    return nanoseconds(value_of(digits));
  }
};

/// The formats of a shape, by DateOrder. In a shape here, "n" stands for one digit or two.
struct Spelling {
  constexpr Spelling(std::string_view words, const char* format) : Spelling(words, format, format, format) {}
  constexpr Spelling(std::string_view words, const char* day, const char* month, const char* year)
      : shape(words), formats{day, month, year} {}

  std::string_view shape;
  std::array<const char*, 3> formats;
};

constexpr std::array spellings = {
    Spelling("4nn", "%Y %m %d"),
    Spelling("8", "%Y%m%d"),
    Spelling("nn4", "%d %m %Y", "%m %d %Y", nullptr),
    Spelling("222", "%d %m %y", "%m %d %y", "%y %m %d"),
    Spelling("nn2", "%d %m %y", "%m %d %y", nullptr),
    Spelling("na4", "%d %b %Y"),
    Spelling("an4", "%b %d %Y"),
    Spelling("4an", "%Y %b %d"),
    Spelling("na2", "%d %b %y", "%d %b %y", "%y %b %d"),
    Spelling("an2", "%b %d %y"),
    Spelling("4w21", "%G w %V %u"),
    Spelling("43", "%Y %j"),
};

const Spelling* spelling_of(std::string_view shape) {
  const auto fits = [](char wanted, char kind) {
    return wanted == kind || (wanted == 'n' && (kind == '1' || kind == '2'));
  };
  for (const Spelling& spelling : spellings) {
    if (std::ranges::equal(spelling.shape, shape, fits)) return &spelling;
  }
  return nullptr;
}

/// The library accepts day 366 and week 53 of any year. A week is in the year of its Thursday.
bool runs_into_next_year(date::sys_days found, std::string_view words, std::string_view format) {
  if (!format.ends_with("%j") && !format.ends_with("%u")) return false;
  const date::year year(value_of(words.substr(0, 4)));
  const date::sys_days decisive =
      format.ends_with("%j") ? date::sys_days(year / 1 / 1) + date::days(value_of(words.substr(5, 3)) - 1)
                             : found - (date::weekday(found) - date::Monday) + date::days(3);
  return date::year_month_day(decisive).year() != year;
}

std::optional<std::chrono::sys_days> read_day(const std::string& words, const std::string& format) {
  std::istringstream stream(words);
  stream.imbue(std::locale::classic());
  date::year_month_day day{};
  date::from_stream(stream, format.c_str(), day);
  if (stream.fail() || std::cmp_not_equal(static_cast<std::streamoff>(stream.tellg()), words.size() - 1))
    return std::nullopt;
  // Other years are slips, or stand for no date at all.
  if (day.year() < date::year(1900) || day.year() > date::year(2199)) return std::nullopt;
  const date::sys_days found(day);
  if (runs_into_next_year(found, words, format)) return std::nullopt;
  return found;
}

std::optional<Date::Days> read_days(const Parts& parts) {
  const bool has_weekday = parts.shape.size() == 4 && parts.shape.front() == 'a';
  const Spelling* spelling = spelling_of(std::string_view(parts.shape).substr(has_weekday ? 1 : 0));
  if (spelling == nullptr) return std::nullopt;
  Date::Days days;
  for (std::size_t order = 0; order < days.size(); ++order) {
    if (const char* format = spelling->formats.at(order))
      days.at(order) = read_day(parts.day, (has_weekday ? "%a " : "") + std::string(format));
  }
  return days;
}

}  // namespace

std::optional<Date> DateParser::parse(std::string_view text) {
  Parts parts;
  if (text.size() > max_date_bytes || !parts.cut(plain_form(trim(text)))) return std::nullopt;
  if (parts.shape == "43" && !parts.has_clock) return std::nullopt;  // Such as 2024.125.
  const auto [known, is_new] = known_days_.try_emplace(parts.day);
  if (is_new) known->second = read_days(parts);
  if (!known->second) return std::nullopt;
  if (parts.clock_exists) parts.date.days = *known->second;
  if (parts.shape.ends_with("a2")) parts.date.is_usually_day_first = true;
  return std::move(parts.date);
}

std::optional<minutes> parse_zone(std::string_view text) {
  const std::string lowered = lower(trim(text));
  std::string_view rest = lowered;
  Date date;
  take_zone(rest, date);
  return rest.empty() ? date.offset : std::nullopt;
}

}  // namespace amphi::detail
