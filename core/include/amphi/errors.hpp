/// @file
/// The exceptions that Amphi throws for a program to catch.
#pragma once

#include <stdexcept>
#include <string>

namespace amphi {

/// The base of all exceptions that Amphi throws for a program to catch.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Thrown by a call that got no reply in time. The peer may still have acted on the request.
class Timeout : public Error {
 public:
  using Error::Error;
};

/// Thrown when the peer has returned or crashed, nobody listens at the port, or the connection broke. The peer
/// may still have acted on the request.
class Unreachable : public Error {
 public:
  using Error::Error;
};

/// Thrown by a call when the peer's handler threw an exception, or the peer could not take the request. If a
/// handler makes a call of its own and lets a RemoteError through, cause(), host() and role() keep their first
/// values.
class RemoteError : public Error {
 public:
  /// Makes the error for a failure in an agent of `role` on `host`.
  RemoteError(std::string cause, std::string host, std::string role);

  /// Returns the text of the original exception. `what()` adds where it was thrown.
  const std::string& cause() const { return cause_; }
  /// Returns the host of the agent in which the original exception was thrown.
  const std::string& host() const { return host_; }
  /// Returns the role of that agent.
  const std::string& role() const { return role_; }

 private:
  std::string cause_;
  std::string host_;
  std::string role_;
};

/// Thrown when a file, option or argument is wrong. If an agent lets one escape, the program exits with status
/// 2.
class InputError : public Error {
 public:
  using Error::Error;
  /// Makes an error that reads `file:line: cause`, or `file: cause` if `line` is 0. A cause of over 1000 bytes
  /// loses its middle.
  InputError(const std::string& file, int line, const std::string& cause);
};

}  // namespace amphi
