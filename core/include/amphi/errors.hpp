#pragma once

#include <stdexcept>
#include <string>

namespace amphi {

/// The base of everything that Amphi throws for a program to catch.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A call got no reply in time.
class Timeout : public Error {
 public:
  using Error::Error;
};

/// The peer has ended or crashed, or nobody listens at that address.
class Unreachable : public Error {
 public:
  using Error::Error;
};

/// What a request's handler threw. A handler that lets one through passes it on with its first origin.
class RemoteError : public Error {
 public:
  RemoteError(std::string cause, std::string host, std::string role);

  /// The handler's own words; `what()` adds where they come from.
  const std::string& cause() const { return cause_; }
  const std::string& host() const { return host_; }
  const std::string& role() const { return role_; }

 private:
  std::string cause_;
  std::string host_;
  std::string role_;
};

/// A file, option or argument is wrong. If an agent lets one escape, the program exits with status 2.
class InputError : public Error {
 public:
  using Error::Error;
  /// Reads "file:line: cause". A line of 0 stands for the whole file.
  InputError(const std::string& file, int line, const std::string& cause);
};

}  // namespace amphi
