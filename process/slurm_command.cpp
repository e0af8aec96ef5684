// Starts a command of Slurm, and keeps its output and its errors apart.
#include "process/slurm_command.hpp"

#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "core/support/text.hpp"

namespace amphi::detail {
namespace {

void append_waiting_bytes(int socket, std::string& text) {
  std::array<char, 4096> block{};
  for (ssize_t count = 0; (count = recv(socket, block.data(), block.size(), MSG_DONTWAIT)) > 0;)
    text.append(block.data(), static_cast<std::size_t>(count));
}

}  // namespace

Command without_variables(const Command& command, VariableFilter is_dropped) {
  Command words = {"env"};
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view variable = *entry;
    const std::string_view name = variable.substr(0, variable.find('='));
    if (is_dropped(name)) words.insert(words.end(), {"-u", std::string(name)});
  }
  if (words.size() == 1) return command;
  words.insert(words.end(), command.begin(), command.end());
  return words;
}

SlurmCommand::SlurmCommand(const Command& command, std::string_view input) {
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, error_sockets_.data()) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot make a socket for another process");
  const Executable executable(command);
  child_ = std::make_unique<Child>([&](int socket) {
    setsid();  // Away from the terminal's Ctrl-C, which could lose the number of a job.
    dup2(socket, STDIN_FILENO);
    dup2(socket, STDOUT_FILENO);
    dup2(error_sockets_[1], STDERR_FILENO);
    executable.exec();
  });
  while (!input.empty()) {
    const ssize_t sent = send(child_->socket(), input.data(), input.size(), MSG_NOSIGNAL);
    if (sent <= 0) break;
    input.remove_prefix(static_cast<std::size_t>(sent));
  }
  shutdown(child_->socket(), SHUT_WR);
}

SlurmCommand::~SlurmCommand() {
  for (const int socket : error_sockets_) close(socket);
}

bool SlurmCommand::has_ended() {
  const bool is_over = child_->has_ended();
  append_waiting_bytes(child_->socket(), output_);
  append_waiting_bytes(error_sockets_[0], errors_);
  return is_over;
}

std::string SlurmCommand::complaint() const {
  constexpr std::size_t max_bytes = 200;
  constexpr std::string_view label = "error: ";
  const std::vector<std::string_view> lines = split(errors_, "\n");
  if (lines.empty()) return "it gave no reason";
  const std::size_t at = lines.back().find(label);
  return std::string(lines.back().substr(at == std::string_view::npos ? 0 : at + label.size(), max_bytes));
}

}  // namespace amphi::detail
