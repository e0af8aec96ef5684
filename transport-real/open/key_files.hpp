// The two files that hold secrets: the key that a network shares, and the key pair that a node keeps.
#pragma once

#include <filesystem>

#include "core/support/inputs.hpp"
#include "transport-real/open/key_pair.hpp"

namespace amphi::real {

/// Returns the secret in the file that --key-file names. `inputs` only gets the warnings, since its hashes go
/// into the report. Throws InputError.
std::string read_shared_key(const std::string& path, detail::Inputs& inputs);

/// A node's key pair in its storage folder. docs/formats.md describes the file.
class KeptKeyPair {
 public:
  /// Makes the file if there is none. Throws InputError if it is damaged or another node is using it, and
  /// std::system_error if it cannot be written.
  explicit KeptKeyPair(const std::filesystem::path& file);
  KeptKeyPair(const KeptKeyPair&) = delete;
  KeptKeyPair& operator=(const KeptKeyPair&) = delete;
  ~KeptKeyPair();

  const KeyPair& key() const { return *key_; }

 private:
  int descriptor_ = -1;  ///< Holds the lock on the file.
  std::optional<KeyPair> key_;
};

}  // namespace amphi::real
