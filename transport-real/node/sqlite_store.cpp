// The SQL behind the store, and the checks that a file is Amphi's and has a format that it can read.
#include "transport-real/node/sqlite_store.hpp"

#include <sqlite3.h>

#include <cerrno>
#include <cstring>

#include "core/message/types.hpp"

namespace amphi::real {
namespace {

constexpr int storage_format = 1;
constexpr int storage_application_id = 0x414d5048;  // "AMPH"
constexpr std::string_view columns =
    "(key BLOB PRIMARY KEY, schema INTEGER NOT NULL, layout INTEGER NOT NULL, value BLOB NOT NULL)";

/// SQLite calls a quota or a limit on the size of files an I/O error, and `sqlite3_system_errno` may be 0 for
/// it.
int cause_of(int result) {
  if (result == SQLITE_FULL) return ENOSPC;
  return result == SQLITE_IOERR && (errno == EFBIG || errno == EDQUOT) ? errno : EIO;
}

}  // namespace

void SqliteStore::Close::operator()(sqlite3* database) const { sqlite3_close(database); }
void SqliteStore::Close::operator()(sqlite3_stmt* statement) const { sqlite3_finalize(statement); }

SqliteStore::SqliteStore(const std::filesystem::path& file, bool is_durable)
    : name_in_errors_(file.empty() ? "the storage" : file.string()) {
  namespace fs = std::filesystem;
  if (!file.empty() && fs::create_directories(file.parent_path()))
    fs::permissions(file.parent_path(), fs::perms::owner_all);
  sqlite3* database = nullptr;
  const int opened = sqlite3_open(file.c_str(), &database);
  database_.reset(database);
  check(opened);
  sqlite3_busy_timeout(database, 10'000);

  const bool is_new = query_number("SELECT count(*) FROM sqlite_schema") == 0;
  if (!is_new && query_number("PRAGMA application_id") != storage_application_id)
    throw InputError(name_in_errors_, 0, "is not Amphi's storage");
  if (const int format = query_number("PRAGMA user_version"); !is_new && format != storage_format) {
    throw InputError(
        name_in_errors_, 0,
        fmt::format("its format is {}, and this Amphi reads {}; use a later release", format, storage_format));
  }
  execute(fmt::format("PRAGMA synchronous = {}; PRAGMA journal_mode = WAL", is_durable ? "FULL" : "OFF"));
  has_records_ = query_number("SELECT count(*) FROM sqlite_schema WHERE name = 'addresses'") > 0;
  if (!is_new) return;
  execute(
      fmt::format("BEGIN; PRAGMA application_id = {}; PRAGMA user_version = {};"
                  "CREATE TABLE entries {}; COMMIT",
                  storage_application_id, storage_format, columns));
}

void SqliteStore::check(int result) const {
  if (result == SQLITE_OK || result == SQLITE_ROW || result == SQLITE_DONE) return;
  if (result == SQLITE_NOTADB) throw InputError(name_in_errors_, 0, "is not Amphi's storage");
  throw std::system_error(cause_of(result), std::generic_category(),
                          name_in_errors_ + ": " + sqlite3_errmsg(database_.get()));
}

void SqliteStore::execute(const std::string& sql) const {
  check(sqlite3_exec(database_.get(), sql.c_str(), nullptr, nullptr, nullptr));
}

SqliteStore::Statement SqliteStore::prepare(const char* sql, std::string_view key) const {
  sqlite3_stmt* prepared = nullptr;
  check(sqlite3_prepare_v2(database_.get(), sql, -1, &prepared, nullptr));
  Statement statement(prepared);
  // A null pointer would bind NULL, not an empty key.
  if (sqlite3_bind_parameter_count(prepared) > 0)
    check(sqlite3_bind_blob64(prepared, 1, key.empty() ? "" : key.data(), key.size(), nullptr));
  return statement;
}

int SqliteStore::query_number(const char* sql) const {
  const Statement statement = prepare(sql, {});
  check(sqlite3_step(statement.get()));
  return sqlite3_column_int(statement.get(), 0);
}

detail::PacketPtr SqliteStore::load_from(const char* select_sql, std::string_view key) {
  const Statement select = prepare(select_sql, key);
  const int result = sqlite3_step(select.get());
  check(result);
  if (result != SQLITE_ROW) return nullptr;
  const void* bytes = sqlite3_column_blob(select.get(), 2);
  const auto size = static_cast<std::uint32_t>(sqlite3_column_bytes(select.get(), 2));
  detail::PacketPtr value = detail::make_packet(size);
  value->type = static_cast<detail::TypeId>(sqlite3_column_int64(select.get(), 0));
  value->layout = static_cast<detail::Layout>(sqlite3_column_int(select.get(), 1));
  value->size = size;
  if (size > 0) std::memcpy(value->payload(), bytes, size);
  return value;
}

detail::PacketPtr SqliteStore::load(std::string_view key) {
  detail::PacketPtr value = load_from("SELECT schema, layout, value FROM entries WHERE key = ?", key);
  if (!value || detail::find_stored_type(value->type) != nullptr) return value;
  const std::string schema = load_schema(value->type);
  return detail::with_schema(std::move(value), schema);
}

/// The schema lets a later version of the program match the fields of a value by name.
void SqliteStore::save_schema(detail::TypeId type) {
  if (saved_schemas_.contains(type)) return;
  if (const std::string_view schema = detail::schema_to_pass_on(detail::find_stored_type(type));
      !schema.empty()) {
    execute("CREATE TABLE IF NOT EXISTS schemas (schema INTEGER PRIMARY KEY, text BLOB NOT NULL)");
    const Statement insert = prepare("INSERT OR IGNORE INTO schemas (text, schema) VALUES (?, ?)", schema);
    check(sqlite3_bind_int64(insert.get(), 2, static_cast<sqlite3_int64>(type)));
    check(sqlite3_step(insert.get()));
  }
  saved_schemas_.insert(type);
}

/// Is empty for a value that the first release stored.
std::string SqliteStore::load_schema(detail::TypeId type) const {
  if (query_number("SELECT count(*) FROM sqlite_schema WHERE name = 'schemas'") == 0) return {};
  const std::string sql =
      fmt::format("SELECT text FROM schemas WHERE schema = {}", static_cast<sqlite3_int64>(type));
  const Statement select = prepare(sql.c_str(), {});
  const int result = sqlite3_step(select.get());
  check(result);
  const unsigned char* text = result == SQLITE_ROW ? sqlite3_column_text(select.get(), 0) : nullptr;
  return text != nullptr ? reinterpret_cast<const char*>(text) : "";
}

void SqliteStore::save(std::string_view key, const detail::Packet* value) {
  if (value != nullptr) save_schema(value->type);
  change("entries", key, value);
}

void SqliteStore::save_with_records(std::string_view key, const detail::Packet* value,
                                    std::vector<detail::AddressRecord> records) {
  if (records.empty() && !has_records_) {
    save(key, value);
    return;
  }
  if (value != nullptr) save_schema(value->type);
  if (!std::exchange(has_records_, true))
    execute(fmt::format("CREATE TABLE IF NOT EXISTS addresses {}", columns));
  const detail::PacketPtr encoded =
      records.empty() ? nullptr : detail::encode(detail::AmphiAddressRecords{std::move(records)});
  execute("BEGIN");
  change("entries", key, value);
  change("addresses", key, encoded.get());
  execute("COMMIT");
}

std::vector<detail::AddressRecord> SqliteStore::load_records(std::string_view key) {
  const detail::PacketPtr encoded =
      has_records_ ? load_from("SELECT schema, layout, value FROM addresses WHERE key = ?", key) : nullptr;
  return encoded ? detail::decode<detail::AmphiAddressRecords>(*encoded).records
                 : std::vector<detail::AddressRecord>();
}

void SqliteStore::change(const char* table, std::string_view key, const detail::Packet* value) {
  const std::string sql = value != nullptr ? fmt::format("INSERT OR REPLACE INTO {} VALUES (?, ?, ?, ?)", table)
                                           : fmt::format("DELETE FROM {} WHERE key = ?", table);
  const Statement change = prepare(sql.c_str(), key);
  if (value != nullptr) {
    check(sqlite3_bind_int64(change.get(), 2, static_cast<sqlite3_int64>(value->type)));
    check(sqlite3_bind_int(change.get(), 3, value->layout));
    check(sqlite3_bind_blob64(change.get(), 4, value->payload(), value->size, nullptr));
  }
  check(sqlite3_step(change.get()));
}

std::uint32_t SqliteStore::begin_life() {
  execute("CREATE TABLE IF NOT EXISTS lives AS SELECT 0 AS count; UPDATE lives SET count = count + 1");
  return static_cast<std::uint32_t>(query_number("SELECT count - 1 FROM lives"));
}

}  // namespace amphi::real
