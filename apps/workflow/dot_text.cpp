// Splits DOT into tokens, and counts what Graphviz would make of them.
#include "workflow/dot_text.hpp"

#include <unordered_set>

#include "common/words.hpp"
#include "workflow/limits.hpp"

namespace workflow {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_in_word(char c) {
  return is_digit(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || c == '.' ||
         (c & 0x80) != 0;
}

struct Token {
  enum class Kind : std::uint8_t { blank, word, string, symbol };

  Kind kind = Kind::blank;
  std::string_view text;
  int line = 0;

  bool is_name() const { return kind == Kind::word || kind == Kind::string; }
  bool is_keyword(std::string_view word) const {
    return text.size() == word.size() && apps::lower(std::string(text)) == word;
  }
  std::string_view unquoted() const { return kind == Kind::string ? text.substr(1, text.size() - 2) : text; }
};

class Tokens {
 public:
  explicit Tokens(std::string_view text) : rest_(text) {}

  /// Passes over spaces and comments.
  std::optional<Token> next() {
    while (!rest_.empty()) {
      const auto [kind, size] = measure();
      const Token token{kind, rest_.substr(0, size), line_};
      rest_.remove_prefix(token.text.size());
      line_ += static_cast<int>(std::ranges::count(token.text, '\n'));
      if (kind != Token::Kind::blank) return token;
    }
    return std::nullopt;
  }

 private:
  std::pair<Token::Kind, std::size_t> measure() const {
    using enum Token::Kind;
    const char first = rest_.front();
    if (first == ' ' || first == '\t' || first == '\n') return {blank, 1};
    if (first == '#' || rest_.starts_with("//")) return {blank, rest_.find('\n')};
    if (rest_.starts_with("/*")) return {blank, std::min(rest_.find("*/", 2), rest_.size()) + 2};
    if (first == '"') return {string, quoted_size()};
    if (first == '<') return {string, html_size()};
    if (rest_.starts_with("->") || rest_.starts_with("--")) return {symbol, 2};
    const std::size_t size = word_size();
    return size > 0 ? std::pair(word, size) : std::pair(symbol, std::size_t{1});
  }

  std::size_t quoted_size() const {
    std::size_t at = 1;
    while (at < rest_.size() && rest_[at] != '"') at += rest_[at] == '\\' ? 2 : 1;
    return at + 1;
  }

  std::size_t html_size() const {
    std::size_t at = 1;
    for (int depth = 1; at < rest_.size() && depth > 0; ++at) {
      if (rest_[at] == '<') ++depth;
      if (rest_[at] == '>') --depth;
    }
    return at;
  }

  std::size_t word_size() const {
    const auto is_sign = [&](std::size_t at) {
      return (rest_[at] == '-' || rest_[at] == '+') && at + 1 < rest_.size() && is_in_word(rest_[at + 1]);
    };
    std::size_t at = 0;
    while (at < rest_.size() && (is_in_word(rest_[at]) || is_sign(at))) ++at;
    return at;
  }

  std::string_view rest_;
  int line_ = 1;
};

/// Follows the tokens of a graph, and fails at the first that goes past a limit.
class Tally {
 public:
  explicit Tally(const Draft& draft) : draft_(draft) {}

  void add(const Token& token) {
    word_bytes_ = token.text.size() + (token.text == "+" || previous_.text == "+" ? word_bytes_ : 0);
    if (word_bytes_ > limits::max_word_bytes) {
      draft_.fail(token.line, fmt::format("the word or string {} is over the limit of {} bytes",
                                          in_quotes(token.unquoted()), limits::max_word_bytes));
    }
    if (token.text == "=") add_attribute(token.line);
    if (token.text == "[" || token.text == "]") in_attributes_ = token.text == "[";
    if (!in_attributes_) add_to_statement(token);
    previous_ = token;
  }

  bool has_ended() const { return blocks_.size() == 1 && previous_.text == "}"; }

 private:
  /// What stands between two braces. An arrow joins each node on its left to each on its right.
  struct Block {
    std::size_t nodes = 0;
    std::size_t left = 0;
    std::size_t right = 0;
    bool continues = false;  ///< Whether the next nodes belong to `right`, or start a statement.
  };

  void add_attribute(int line) {
    attributes_.insert(previous_.unquoted());
    if (attributes_.size() > limits::max_dot_attributes)
      draft_.fail(line, fmt::format("the file is over the limit of {} different attributes",
                                    limits::max_dot_attributes));
  }

  void add_to_statement(const Token& token) {
    Block& block = blocks_.back();
    if (token.text == "->" || token.text == "--") {
      block.left = std::exchange(block.right, 0);
      block.continues = true;
    } else if (token.text == ",") {
      block.continues = true;
    } else if (token.text == "{") {
      blocks_.emplace_back();
    } else if (token.text == "}" && blocks_.size() > 1) {
      const std::size_t nodes = block.nodes;
      blocks_.pop_back();
      add_nodes(nodes, token.line);
    } else if (token.is_name() && !token.is_keyword("subgraph") && !previous_.is_keyword("subgraph")) {
      add_nodes(1, token.line);
    }
  }

  void add_nodes(std::size_t nodes, int line) {
    Block& block = blocks_.back();
    if (!std::exchange(block.continues, false)) block.left = block.right = 0;
    block.nodes += nodes;
    block.right += nodes;
    edges_ += static_cast<double>(block.left) * static_cast<double>(nodes);
    draft_.check_edges(edges_, line);
  }

  const Draft& draft_;
  Token previous_;
  std::size_t word_bytes_ = 0;  ///< Strings that + joins are one.
  bool in_attributes_ = false;
  std::unordered_set<std::string_view> attributes_;
  std::vector<Block> blocks_{1};
  double edges_ = 0;
};

}  // namespace

std::string prepare_dot(std::string_view text, Draft& draft) {
  std::string prepared;
  int line = 1;
  Tokens tokens(text);
  Tally tally(draft);
  while (const std::optional<Token> token = tokens.next()) {
    if (tally.has_ended()) {
      if (token->text == ";") continue;
      draft.warn(token->line, "all that follows the end of the graph is skipped", in_quotes(token->text));
      break;
    }
    tally.add(*token);
    prepared.append(token->line - line, '\n');
    line = token->line + static_cast<int>(std::ranges::count(token->text, '\n'));
    const bool needs_quotes =
        token->kind == Token::Kind::word &&
        (is_digit(token->text.front()) || token->text.find_first_of(".+-") != std::string::npos);
    const std::string_view quote = needs_quotes ? "\"" : "";
    prepared.append(quote).append(token->text).append(quote).append(" ");
  }
  return prepared;
}

void visit_attributes(std::string_view text,
                      const std::function<void(std::string_view, std::string_view, int)>& visit) {
  Tokens tokens(text);
  Token second_last;
  Token last;
  bool in_list = false;
  bool is_of_graph = false;
  while (const std::optional<Token> token = tokens.next()) {
    if (token->text == "[" && last.text != "]") is_of_graph = last.is_keyword("graph");
    if (token->text == "[" || token->text == "]") in_list = token->text == "[";
    if (in_list && !is_of_graph && last.text == "=")
      visit(second_last.unquoted(), token->unquoted(), token->line);
    second_last = std::exchange(last, *token);
  }
}

}  // namespace workflow
