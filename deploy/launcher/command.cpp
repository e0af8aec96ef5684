#include "deploy/launcher/command.hpp"

#include <amphi/errors.hpp>

#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <csignal>
#include <cstring>

#include "core/input/text.hpp"

namespace amphi::deploy {

std::unique_ptr<detail::Child> start_command(const Command& command) {
  std::vector<char*> argv;
  for (const std::string& word : command) argv.push_back(const_cast<char*>(word.c_str()));
  argv.push_back(nullptr);
  const std::string complaint = fmt::format("cannot run {}; is it installed?\n", command.front());
  return std::make_unique<detail::Child>([&](int socket) {
    // Away from the terminal, whose Ctrl-C is the launcher's; and with a signal that lets srun clean up.
    setsid();
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    dup2(socket, STDIN_FILENO);
    dup2(socket, STDOUT_FILENO);
    execvp(argv[0], argv.data());
    std::ignore = write(STDERR_FILENO, complaint.data(), complaint.size());
    _exit(127);
  });
}

std::string read_line(const detail::Child& child) {
  std::string line;
  for (char c = 0; c != '\n' && recv(child.socket(), &c, 1, 0) == 1;) line += c;
  return line;
}

std::string run_command(const Command& command, std::string_view input, const std::string& what) {
  constexpr double seconds_to_exit = 30;
  const std::unique_ptr<detail::Child> child = start_command(command);
  for (ssize_t sent = 1; !input.empty() && sent > 0;
       input.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(sent, 0)))) {
    sent = send(child->socket(), input.data(), input.size(), MSG_NOSIGNAL);
  }
  shutdown(child->socket(), SHUT_WR);
  std::string output;
  for (std::string line; !(line = read_line(*child)).empty();) output += line;
  if (child->reap(seconds_to_exit) != 0) fail_to_launch(what);
  return output;
}

std::string shell_word(std::string_view text) {
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return word + "'";
}

Command words_of_option(const char* option, const std::string& text) {
  std::optional<Command> words = detail::split_quoted(text);
  if (!words) throw InputError(option, 0, "a quote never closes");
  return *words;
}

void fail_to_launch(const std::string& what) {
  throw std::system_error(std::make_error_code(std::errc::operation_canceled), what);
}

}  // namespace amphi::deploy
