#pragma once

#include <amphi/message.hpp>
#include <amphi/report.hpp>

#include <string>

namespace amphi::detail {

/// Who is at fault decides the exit status.
enum class Blame : std::uint8_t { program = 1, input = 2, machines = 3, interrupt = 130 };

struct Failure {
  Outcome outcome = Outcome::error;
  Blame blame = Blame::program;
  std::string text;
};
AMPHI_MESSAGE(Failure, outcome, blame, text);

/// Where agents put what they have to say about the run.
class Journal {
 public:
  virtual ~Journal() = default;

  virtual void log(double time, std::string line) = 0;
  virtual void record(std::string_view name, double value) = 0;
  virtual void sometimes(std::string_view name, bool held) = 0;
  virtual void announce(PacketPtr event) = 0;
  /// Ends the run. The first failure is the one that is reported.
  virtual void fail(Failure failure) = 0;
};

}  // namespace amphi::detail
