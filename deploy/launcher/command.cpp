// Reads what the programs that a launcher has started say.
#include "deploy/launcher/command.hpp"

#include <fmt/format.h>
#include <sys/socket.h>

namespace amphi::deploy {

std::string read_line(const detail::Child& child) {
  std::string line;
  for (char c = 0; c != '\n' && recv(child.socket(), &c, 1, 0) == 1;) line += c;
  return line;
}

Command silenced(Command command) {
  command.insert(command.begin(), {"/bin/sh", "-c", R"(exec "$@" 2>/dev/null)", "sh"});
  return command;
}

std::string echo_answer(std::string_view name, std::string_view text) {
  return fmt::format(R"(echo "amphi-{}=<{}>")", name, text);
}

std::optional<std::string> answer_in(std::string_view output, std::string_view name) {
  const std::string opening = fmt::format("amphi-{}=<", name);
  const std::size_t start = output.rfind(opening);
  if (start == std::string_view::npos) return std::nullopt;
  output.remove_prefix(start + opening.size());
  const std::size_t end = output.find('>');
  if (end == std::string_view::npos) return std::nullopt;
  return std::string(output.substr(0, end));
}

}  // namespace amphi::deploy
