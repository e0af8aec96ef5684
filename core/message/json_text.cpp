// Parses and quotes with the JSON library, and leaves base64 to OpenSSL.
#include "core/message/json_text.hpp"

#include <amphi/errors.hpp>

#include <fmt/format.h>
#include <openssl/evp.h>
#include <nlohmann/json.hpp>

#include <algorithm>

#include "core/support/limits.hpp"
#include "core/support/text.hpp"

namespace amphi::detail {
namespace {

using Kind = ParsedJson::Kind;

class Builder final : public nlohmann::json::json_sax_t {
 public:
  Builder(std::string_view json, const std::string& source) : json_(json), source_(source) {}

  ParsedJson finish() { return std::move(open_.front().items.front()); }

  bool null() override { return add(Kind::null, "null"); }
  bool boolean(bool value) override { return add(Kind::boolean, value ? "true" : "false"); }
  /// It is called only for a number with a minus.
  bool number_integer(number_integer_t value) override {
    return add(Kind::number, value == 0 ? "-0" : std::to_string(value));
  }
  bool number_unsigned(number_unsigned_t value) override { return add(Kind::number, std::to_string(value)); }
  bool number_float(number_float_t /*value*/, const std::string& written) override {
    std::string digits = written;
    std::ranges::replace(digits, ',', '.');  // The library puts in the decimal mark of the locale.
    return add(Kind::number, std::move(digits));
  }
  bool string(std::string& text) override { return add(Kind::string, std::move(text)); }
  bool binary(binary_t& /*bytes*/) override { return false; }
  bool key(std::string& text) override {
    key_ = std::move(text);
    return true;
  }
  bool start_object(std::size_t /*count*/) override { return open(Kind::object); }
  bool start_array(std::size_t /*count*/) override { return open(Kind::list); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }

  bool parse_error(std::size_t position, const std::string& token,
                   const nlohmann::json::exception& error) override {
    constexpr int number_overflow = 406;
    if (error.id == number_overflow) fail(fmt::format("the number {} is too large", in_quotes(token)));
    if (position > json_.size()) fail("the text ends before its JSON is complete");
    refuse_at(position - 1);
  }

  [[noreturn]] void refuse_at(std::size_t offset) const {
    fail(fmt::format("the text is not well-formed JSON at byte {}, which begins {}", offset + 1,
                     in_quotes(json_.substr(offset, 20))));
  }

  [[noreturn]] void fail(const std::string& cause) const { throw InputError(source_, 0, cause); }

 private:
  bool add(Kind kind, std::string text) {
    open_.back().items.push_back({kind, std::move(text), {}, std::exchange(key_, {})});
    return true;
  }

  bool open(Kind kind) {
    if (std::cmp_greater(open_.size(), limits::max_json_depth))
      fail(fmt::format("the JSON is nested over {} levels deep", limits::max_json_depth));
    open_.push_back({kind, {}, {}, std::exchange(key_, {})});
    return true;
  }

  bool close() {
    ParsedJson closed = std::move(open_.back());
    open_.pop_back();
    open_.back().items.push_back(std::move(closed));
    return true;
  }

  std::string_view json_;
  const std::string& source_;
  std::vector<ParsedJson> open_{1};  ///< The first only holds the result.
  std::string key_;
};

unsigned char* bytes_of(std::string& text) { return reinterpret_cast<unsigned char*>(text.data()); }
const unsigned char* bytes_of(std::string_view text) {
  return reinterpret_cast<const unsigned char*>(text.data());
}

}  // namespace

ParsedJson ParsedJson::parse(std::string_view json, const std::string& source) {
  Builder builder(json, source);
  if (json.size() > limits::max_json_bytes)
    builder.fail(
        fmt::format("the JSON is over the limit of {} MiB", limits::max_json_bytes / limits::mebibyte));
  // The library would take a zero byte for the end of the text.
  if (const std::size_t zero = json.find('\0'); zero != std::string_view::npos) builder.refuse_at(zero);
  nlohmann::json::sax_parse(json, &builder);
  return builder.finish();
}

std::optional<std::string> quoted_json(std::string_view text) {
  try {
    return nlohmann::json(text).dump();
  } catch (const nlohmann::json::type_error&) {
    return std::nullopt;
  }
}

std::string to_base64(std::string_view bytes) {
  std::string text((bytes.size() + 2) / 3 * 4, '\0');
  EVP_EncodeBlock(bytes_of(text), bytes_of(bytes), static_cast<int>(bytes.size()));
  return text;
}

std::optional<std::string> from_base64(std::string_view text) {
  if (text.empty()) return "";
  if (text.size() % 4 != 0) return std::nullopt;
  std::string bytes(text.size() / 4 * 3, '\0');
  if (EVP_DecodeBlock(bytes_of(bytes), bytes_of(text), static_cast<int>(text.size())) < 0) return std::nullopt;
  bytes.resize(bytes.size() - (text.ends_with("=") ? 1 : 0) - (text.ends_with("==") ? 1 : 0));
  // OpenSSL lets blanks and misplaced padding pass.
  return to_base64(bytes) == text ? std::optional(bytes) : std::nullopt;
}

}  // namespace amphi::detail
