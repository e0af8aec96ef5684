// `amphi new`: writes the files of template/, with each %WORD% filled in.
#include <algorithm>
#include <array>
#include <filesystem>

#include "core/support/output_file.hpp"
#include "frontend/command/version.hpp"
#include "process/command.hpp"
#include "tools/commands.hpp"

namespace amphi::tools {
namespace {

struct Template {
  std::string_view name;
  std::string_view text;
};

constexpr std::array templates = {
#include "templates.inc"
};

/// CMake has targets of these names, or writes such files into the build folder.
constexpr std::array taken_names = {"all",        "clean",      "help",          "install",
                                    "test",       "package",    "depend",        "protocol",
                                    "preinstall", "edit_cache", "rebuild_cache", "package_source",
                                    "Makefile",   "Testing",    "CMakeFiles",    "amphi"};

struct ProjectRequest {
  std::string folder;
  std::string git_url;
  std::string git_tag = "origin/HEAD";
};

std::string name_of_project(const std::filesystem::path& folder) {
  const std::filesystem::path whole = std::filesystem::absolute(folder).lexically_normal();
  const std::string name = (whole.has_filename() ? whole : whole.parent_path()).filename();
  const auto fits = [](unsigned char c) { return std::isalnum(c) != 0 || c == '-' || c == '_'; };
  const detail::Place place{detail::in_quotes(name)};
  if (name.empty() || !std::ranges::all_of(name, fits) || name.starts_with('-') || name.starts_with('_'))
    place.fail("a name starts with a letter or digit, and has only those, - and _");
  if (std::ranges::count(taken_names, name) > 0 || name.starts_with("amphi_"))
    place.fail("the build has its own use for this name; choose another");
  return name;
}

/// FetchContent reads its arguments as CMake code more than once, so no quoting would keep these safe.
void require_plain(const char* option, const std::string& text) {
  if (text.find_first_of("\"\\$;[]\n") != std::string::npos)
    detail::Place{option}.fail(R"(CMake cannot take any of " \ $ ; [ ] here)");
}

std::string lines_that_find_amphi(const ProjectRequest& request) {
  if (request.git_url.empty()) return fmt::format("find_package(amphi {} REQUIRED)", detail::version());
  const bool is_folder = std::filesystem::is_directory(request.git_url);
  const std::string url = is_folder ? std::filesystem::canonical(request.git_url).string() : request.git_url;
  require_plain("--git", url);
  require_plain("--tag", request.git_tag);
  return fmt::format(
      "include(FetchContent)\n"
      "FetchContent_Declare(amphi GIT_REPOSITORY \"{}\" GIT_TAG \"{}\")\n"
      "FetchContent_MakeAvailable(amphi)",
      url, request.git_tag);
}

/// Names the Amphi that this tool belongs to, installed or only built, unless CMake finds it anyway.
std::string configure_command(const ProjectRequest& request) {
  namespace fs = std::filesystem;
  constexpr auto command = "cmake -B build";
  const fs::path programs = fs::path(detail::own_executable()).parent_path();
  if (!request.git_url.empty() || programs == "/usr/bin") return command;
  for (const fs::path& package : {programs / AMPHI_PACKAGE_FROM_PROGRAMS, programs.parent_path()}) {
    if (std::error_code error; fs::exists(package / "amphi-config.cmake", error))
      return fmt::format("{} -Damphi_DIR={}", command, detail::shell_line({package.lexically_normal()}));
  }
  return command;
}

std::string replaced(std::string text, std::string_view word, std::string_view value) {
  for (std::size_t at = text.find(word); at != std::string::npos; at = text.find(word, at + value.size()))
    text.replace(at, word.size(), value);
  return text;
}

void write_project(const ProjectRequest& request, detail::Console& console) {
  if (request.folder.empty()) throw InputError("the project needs a name");
  const std::filesystem::path folder = request.folder;
  const std::string name = name_of_project(folder);
  const std::string finding = lines_that_find_amphi(request);
  const std::string configuring = configure_command(request);
  std::error_code error;
  for (const Template& file : templates) {
    if (std::filesystem::exists(std::filesystem::symlink_status(folder / file.name, error)))
      throw InputError(folder / file.name, 0, "is already there, so nothing was written");
  }
  std::filesystem::create_directories(folder, error);
  if (error) throw InputError(request.folder, 0, "cannot be made a folder: " + error.message());
  try {
    for (const Template& file : templates) {
      const std::string text =
          replaced(replaced(std::string(file.text), "%NAME%", name), "%FIND_AMPHI%", finding);
      detail::write_file(folder / file.name, replaced(text, "%CONFIGURE%", configuring));
    }
  } catch (const std::system_error&) {
    // Half a project would be in the way of the next try.
    for (const Template& file : templates) detail::discard_file(folder / file.name);
    throw;
  }
  console.print(
      fmt::format("wrote the project {}; to build and test it:\n"
                  "  cd {} && {} && cmake --build build && ctest --test-dir build",
                  name, detail::shell_line({request.folder}), configuring));
}

}  // namespace

void add_new_command(detail::CommandLine& line, Context& context) {
  const auto request = std::make_shared<ProjectRequest>();
  detail::Flags flags = line.command("new", "Write a small project that builds and has a test");
  flags.text("NAME", "", request->folder, "Its folder, whose last part names the program");
  flags.text("--git", "URL", request->git_url, "Fetch Amphi from there (default: use the installed one)");
  flags.text("--tag", "TAG", request->git_tag, "The tag, branch or commit to fetch (default: the newest)");
  flags.need("--tag", "--git");
  flags.action([request, &context] { write_project(*request, context.console); });
}

}  // namespace amphi::tools
