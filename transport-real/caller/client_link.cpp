// Runs the connections of all Clients of a process on one thread.
#include "transport-real/caller/client_link.hpp"

#include <amphi/client.hpp>

#include "core/message/mentions.hpp"
#include "core/support/text.hpp"
#include "transport-real/open/key_files.hpp"

namespace amphi {
namespace real {
namespace {

Address address_in(std::string_view text) {
  const std::optional<Address> address = detail::parse_portable(detail::trim(text));
  if (!address) throw InputError(detail::in_quotes(text) + " is no address; write HOST:PORT");
  return *address;
}

}  // namespace

/// It lives for as long as any Client does.
class ClientLink::Loop {
 public:
  static std::shared_ptr<Loop> shared() {
    static std::mutex mutex;
    static std::weak_ptr<Loop> running;
    const Lock lock(mutex);
    std::shared_ptr<Loop> loop = running.lock();
    if (!loop) running = loop = std::make_shared<Loop>();
    return loop;
  }

  Loop() = default;
  Loop(const Loop&) = delete;
  Loop& operator=(const Loop&) = delete;

  ~Loop() {
    {
      const Lock lock(reactor.mutex());
      is_done_ = true;
      reactor.wake_main_loop();
    }
    thread_.join();
  }

  Reactor reactor;

 private:
  bool is_done_ = false;
  std::thread thread_{[this] {
    Lock lock(reactor.mutex());
    reactor.run_main_loop(lock, [this] { return is_done_; });
  }};
};

std::shared_ptr<const Tls> tls_for(const std::string& key, bool is_public, bool lets_plain_in) {
  if (is_public) return Tls::anonymous();
  return key.empty() ? nullptr : Tls::with_key(key, lets_plain_in);
}

ClientLink::ClientLink(std::string_view address, const std::string& key, bool is_public)
    : target_(address_in(address)),
      records_of_target_(detail::AddressBook::of_process().records_for({&target_, 1})),
      loop_(Loop::shared()) {
  OpenCredentials credentials{OpenIdentity::of_visitor(), tls_for(key, is_public), is_public};
  const Lock lock(loop_->reactor.mutex());
  mesh_.emplace(loop_->reactor, std::move(credentials), limits::default_stall_seconds,
                static_cast<OpenMesh::Listener&>(*this));
}

ClientLink::~ClientLink() {
  await_end(patience_);
  const Lock lock(loop_->reactor.mutex());
  mesh_.reset();
}

bool ClientLink::await_end(Duration timeout) {
  constexpr Duration longest_wait = std::chrono::hours(24);
  Lock lock(loop_->reactor.mutex());
  return progress_.wait_for(lock, std::min(timeout, longest_wait), [this] {
    mesh_->say_goodbye();
    return !mesh_->has_connections();
  });
}

void ClientLink::finish(Duration timeout) {
  if (!await_end(timeout))
    throw Timeout(fmt::format("{} did not read the message within {:g} s", target_, timeout.count()));
  const Lock lock(loop_->reactor.mutex());
  if (!loss_.empty()) throw Unreachable(loss_);
  if (!drop_.empty()) throw RemoteError(drop_, to_string(target_), "node");
}

bool ClientLink::forward(PacketPtr packet) {
  const Lock lock(loop_->reactor.mutex());
  if (!mesh_->has_connections()) {
    for (const AddressRecord& record : records_of_target_)
      detail::AddressBook::of_process().add(record, detail::AddressBook::Standing::used);
  }
  packet->from = mesh_->self();
  packet->to = target_;
  for (PacketPtr& records : detail::introduce(detail::take_mentions(), *packet))
    mesh_->send(std::move(records));
  return mesh_->send(std::move(packet)) <= limits::max_unsent_bytes;
}

bool ClientLink::has_room() {
  const Lock lock(loop_->reactor.mutex());
  return mesh_->unsent_bytes(target_) <= limits::max_unsent_bytes;
}

bool ClientLink::received(PacketPtr packet) {
  packet->to = mesh_->self();
  if (PacketPtr answer = receive(std::move(packet))) mesh_->send(std::move(answer));
  return true;
}

void ClientLink::lost(OpenMesh::Addresses /*addresses*/, const std::string& cause) {
  loss_ = cause;
  fail_calls(cause);
}

}  // namespace real

namespace {

std::unique_ptr<detail::CallerLink> link_to(std::string_view address, const ClientOptions& options) {
  if (options.is_public && !options.key_file.empty()) throw InputError("a public network has no key file");
  detail::Inputs unheard;
  return std::make_unique<real::ClientLink>(address, real::read_shared_key(options.key_file, unheard),
                                            options.is_public);
}

}  // namespace

Client::Client(std::string_view address, const ClientOptions& options) : Caller(link_to(address, options)) {}

}  // namespace amphi
