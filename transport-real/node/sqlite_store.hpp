// Keeps an agent's storage in an SQLite file when the program runs for real.
#pragma once

#include <filesystem>
#include <memory>
#include <set>
#include <string_view>

#include "core/message/address_book.hpp"
#include "core/message/packets.hpp"

struct sqlite3;
struct sqlite3_stmt;

namespace amphi::real {

/// One agent's storage, in one file. docs/formats.md describes it. Failures throw std::system_error, or
/// InputError where the file is not ours.
class SqliteStore {
 public:
  /// A write always survives the process. A durable one also survives a loss of power, and costs a flush.
  /// With an empty path, the store lasts as long as this object.
  SqliteStore(const std::filesystem::path& file, bool is_durable);

  /// Returns null if the key has no value.
  detail::PacketPtr load(std::string_view key);
  /// A null value erases the key.
  void save(std::string_view key, const detail::Packet* value);
  /// The same, and keeps the records of the addresses in the value with it.
  void save_with_records(std::string_view key, const detail::Packet* value,
                         std::vector<detail::AddressRecord> records);
  std::vector<detail::AddressRecord> load_records(std::string_view key);
  /// Counts one more life of the agent, and returns how many it had before.
  std::uint32_t begin_life();

 private:
  struct Close {
    void operator()(sqlite3* database) const;
    void operator()(sqlite3_stmt* statement) const;
  };
  using Statement = std::unique_ptr<sqlite3_stmt, Close>;

  void check(int result) const;
  void execute(const std::string& sql) const;
  Statement prepare(const char* sql, std::string_view key) const;
  int query_number(const char* sql) const;
  detail::PacketPtr load_from(const char* select_sql, std::string_view key);
  void change(const char* table, std::string_view key, const detail::Packet* value);
  void save_schema(detail::TypeId type);
  std::string load_schema(detail::TypeId type) const;

  std::string name_in_errors_;
  std::unique_ptr<sqlite3, Close> database_;
  std::set<detail::TypeId> saved_schemas_;
  bool has_records_ = false;  ///< Whether their table exists.
};

}  // namespace amphi::real
