// Starts other programs, collects their output and quotes their arguments for a shell.
#include "process/command.hpp"

#include <amphi/errors.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <filesystem>

#include "core/support/text.hpp"

namespace amphi::detail {

Executable::Executable(const Command& command)
    : complaint_(fmt::format("cannot run {}; is it installed?\n", command.front())) {
  for (const std::string& word : command) words_.push_back(const_cast<char*>(word.c_str()));
  words_.push_back(nullptr);
}

void Executable::exec() const {
  execvp(words_[0], words_.data());
  std::ignore = write(STDERR_FILENO, complaint_.data(), complaint_.size());
  _exit(127);
}

std::unique_ptr<Child> start_command(const Command& command) {
  const Executable executable(command);
  return std::make_unique<Child>([&](int socket) {
    // Away from the terminal, whose Ctrl-C is the launcher's; and with a signal that lets srun clean up.
    setsid();
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    dup2(socket, STDIN_FILENO);
    dup2(socket, STDOUT_FILENO);
    executable.exec();
  });
}

std::string run_command(const Command& command, std::string_view input, const std::string& what) {
  constexpr double seconds_to_exit = 30;
  const std::unique_ptr<Child> child = start_command(command);
  for (ssize_t sent = 1; !input.empty() && sent > 0;
       input.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(sent, 0)))) {
    sent = send(child->socket(), input.data(), input.size(), MSG_NOSIGNAL);
  }
  shutdown(child->socket(), SHUT_WR);
  std::string output;
  std::array<char, 4096> block{};
  for (ssize_t count = 0; (count = recv(child->socket(), block.data(), block.size(), 0)) > 0;)
    output.append(block.data(), static_cast<std::size_t>(count));
  if (child->reap(seconds_to_exit) != 0) fail_to_launch(what);
  return output;
}

std::string own_executable() { return std::filesystem::read_symlink("/proc/self/exe"); }

std::string shell_line(const Command& command) {
  constexpr auto plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+,-./:_";
  Command words = command;
  for (std::string& word : words) {
    if (word.empty() || word.find_first_not_of(plain) != std::string::npos) word = shell_word(word);
  }
  return fmt::format("{}", fmt::join(words, " "));
}

std::string shell_word(std::string_view text) {
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return word + "'";
}

Command words_of_option(const char* option, const std::string& text) {
  std::optional<Command> words = split_quoted(text);
  if (!words) throw InputError(option, 0, "a quote never closes");
  return *words;
}

void fail_to_launch(const std::string& what) {
  throw std::system_error(std::make_error_code(std::errc::operation_canceled), what);
}

}  // namespace amphi::detail
