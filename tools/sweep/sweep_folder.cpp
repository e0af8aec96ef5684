// Names the files of each run, and locks a sweep's folder against a second sweep.
#include "tools/sweep/sweep_folder.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/file.h>

#include <cstring>

#include "core/support/output_file.hpp"

namespace amphi::tools::sweep {
namespace {

constexpr int sweep_format = 1;
constexpr std::size_t run_name_digits = 16;

}  // namespace

Run::Run(const std::filesystem::path& folder, Words its_options)
    : options(std::move(its_options)),
      stem(folder / "runs" /
           detail::sha256(fmt::format("{}", fmt::join(options, std::string(1, '\0'))))
               .substr(0, run_name_digits)) {
  if (options.front() == "check" && values_of_option(options, "--counterexample").empty())
    options.insert(options.end(), {"--counterexample", file(".counterexample.json")});
}

SweepFolder::SweepFolder(const std::string& path) : path_(path), lock_(nullptr, std::fclose) {
  const detail::Place place{path};
  const std::string mark = path_ / "sweep.json";
  std::error_code error;
  std::filesystem::create_directories(path_, error);
  if (error) place.fail("cannot be made a folder: " + error.message());
  if (!std::filesystem::exists(mark)) {
    if (!std::filesystem::is_empty(path_)) place.fail("holds files that are no sweep's; name a new folder");
    detail::write_file(mark, as_text({{"format", sweep_format}}));
  }
  const Json json = Json::parse(detail::Inputs().read(mark).text, nullptr, false);
  if (!json.contains("format") || json["format"] != sweep_format)
    detail::Place{mark}.fail(fmt::format("is not of format {}, which this Amphi reads", sweep_format));

  // Some cluster file systems have no locks, and a sweep must still run there.
  lock_.reset(std::fopen(mark.c_str(), "r+e"));
  if (!lock_) place.fail(std::string("cannot be written: ") + std::strerror(errno));
  if (flock(fileno(lock_.get()), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    place.fail("another sweep is at work in it");
  std::filesystem::create_directories(path_ / "runs");
}

}  // namespace amphi::tools::sweep
