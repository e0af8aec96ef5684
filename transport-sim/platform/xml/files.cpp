// Finds and reads the includes and profiles that a platform file names.
#include "transport-sim/platform/xml/files.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/support/lines.hpp"
#include "transport-sim/platform/elements/limits.hpp"

namespace amphi::sim {

namespace fs = std::filesystem;

namespace {

/// Is 0 for a trace that happens once, which old files say with a negative period.
double period_of(const Tag& trace) {
  const std::string_view text = trace.find("periodicity").value_or("0");
  const bool is_negative = text.starts_with('-');
  const double period =
      trace.element().quantity_in(text.substr(is_negative ? 1 : 0), detail::Dimension::seconds, "periodicity");
  return is_negative ? 0 : period;
}

}  // namespace

PlatformFiles::PlatformFiles(detail::TextFile file, detail::Inputs& inputs)
    : inputs_(inputs), folder_(fs::path(file.name).parent_path()), open_{file.name} {
  documents_.emplace_back(std::move(file), shows_decimal_mark);
}

Tag PlatformFiles::begin_include(const Tag& include) {
  const std::string path = locate(include, "file");
  std::error_code not_a_file;
  if (std::ranges::any_of(open_,
                          [&](const std::string& open) { return fs::equivalent(open, path, not_a_file); })) {
    include.fail(fmt::format("{} includes itself", detail::in_quotes(include.require("file"))));
  }
  if (documents_.size() > limits::max_includes) {
    include.fail(fmt::format("the platform is over the limit of {} includes", limits::max_includes));
  }
  detail::TextFile file = inputs_.read(path);
  included_bytes_ += file.text.size();
  if (included_bytes_ > limits::max_file_bytes) {
    include.fail(fmt::format("the included files are over the limit of {} MiB", limits::max_file_bytes >> 20));
  }
  open_.push_back(path);
  return {documents_.emplace_back(std::move(file), shows_decimal_mark).root(), inputs_};
}

std::shared_ptr<const Profile> PlatformFiles::profile(const Tag& tag, std::string_view attribute,
                                                      Profile::Of subject) {
  if (!tag.find(attribute)) return nullptr;
  const std::string path = locate(tag, attribute);
  std::shared_ptr<const Profile>& known = by_path_[{path, subject}];
  if (!known) known = std::make_shared<Profile>(detail::read_lines(inputs_, path), subject, inputs_);
  return known;
}

void PlatformFiles::add_trace(const Tag& trace) {
  if (const auto [entry, is_new] = traces_.emplace(trace.name("id"), trace); !is_new) {
    const detail::Place earlier = entry->second.place();
    trace.fail(fmt::format("trace {} is already declared at {}:{}", detail::in_quotes(entry->first),
                           earlier.file, earlier.line));
  }
}

std::shared_ptr<const Profile> PlatformFiles::trace(const Tag& connection, Profile::Of subject) {
  const std::string id = connection.name("trace");
  const auto found = traces_.find(id);
  if (found == traces_.end()) {
    std::vector<std::string> ids;
    ids.reserve(traces_.size());
    for (const auto& declared : traces_) ids.push_back(declared.first);
    connection.fail(
        fmt::format("trace {} is not declared{}", detail::in_quotes(id), detail::suggestion(id, ids)));
  }
  std::shared_ptr<const Profile>& known = by_trace_[{id, subject}];
  if (known) return known;

  const Tag& tag = found->second;
  const double period = period_of(tag);
  if (tag.find("file")) {
    known = std::make_shared<Profile>(detail::read_lines(inputs_, locate(tag, "file")), subject, inputs_,
                                      Profile::Context{1, period});
  } else {
    const detail::TextFile text{tag.place().file, std::string(tag.element().text())};
    known = std::make_shared<Profile>(text, subject, inputs_, Profile::Context{tag.place().line, period});
  }
  return known;
}

/// Looks beside the file that holds the tag, and then beside the platform's file.
std::string PlatformFiles::locate(const Tag& tag, std::string_view attribute) const {
  std::string written(tag.require(attribute));
  std::ranges::replace(written, '\\', '/');  // As files made on Windows have it.
  const fs::path nearest = fs::path(tag.place().file).parent_path() / written;
  for (const fs::path& path : {nearest, folder_ / written}) {
    // Reading a pipe or a device might never end.
    if (std::error_code missing; fs::is_regular_file(path, missing)) return path.string();
  }
  tag.fail(fmt::format("{} {} is not a file; it is looked for at {}", attribute,
                       detail::in_quotes(tag.require(attribute)), detail::in_quotes(nearest.string())));
}

}  // namespace amphi::sim
