// Streams one agent's actions out of a file of `AGENT ACTION ARGUMENT...` lines.
#pragma once

#include <amphi/text_file.hpp>

#include <functional>

namespace replay {

class Trace {
 public:
  Trace(std::string path, int rank, int agents) : rows_(std::move(path)), rank_(rank), agents_(agents) {}

  struct Title {
    int line;
    std::string text;
  };

  /// Passes over the title and the header, if there are any, and returns them. Call it before advance().
  std::vector<Title> skip_titles(const std::function<bool(const std::string&)>& is_action);

  /// Moves to this agent's next action. Returns false at the end.
  bool advance();

  /// In lower case.
  const std::string& action() const { return words_[1]; }
  std::size_t arguments() const { return words_.size() - 2; }

  // The arguments count from 0. Each throws InputError if its argument is not of that kind.
  const std::string& word(std::size_t index) const;
  double amount(std::size_t index) const;
  double bytes(std::size_t index) const;
  int agent(std::size_t index) const;

  [[noreturn]] void fail(const std::string& cause) const { rows_.fail(cause); }

 private:
  int rank_named(const std::string& name) const;

  mutable amphi::RowReader rows_;  ///< Reading a number may teach it the file's decimal mark.
  int rank_;
  int agents_;
  std::vector<std::string> words_;
  std::optional<std::vector<std::string>> first_row_;  ///< Read while looking for titles.
};

}  // namespace replay
