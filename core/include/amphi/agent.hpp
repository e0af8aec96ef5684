#pragma once

#include <amphi/detail/argument.hpp>
#include <amphi/detail/handler_forms.hpp>
#include <amphi/handles.hpp>
#include <amphi/peers.hpp>
#include <amphi/random.hpp>
#include <amphi/received.hpp>
#include <amphi/storage.hpp>

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace amphi {

namespace detail {
enum class LogLevel : std::uint8_t { debug, info, warn, off };
}

/// One thread of control, and its whole view of the world. docs/api.md tells what each call means in each mode.
class Agent {
 public:
  Agent(const Agent&) = delete;
  Agent& operator=(const Agent&) = delete;

  // Who am I

  /// Within the role, from 0.
  int rank() const;
  const std::string& role() const;
  std::string host() const;
  /// A property of this agent, else of its host.
  std::optional<std::string> property(std::string_view key) const;

  const std::vector<std::string>& args() const;
  /// Argument `index`, from 0, as a number, bool, duration or string. Throws InputError if it is not one.
  template <class T>
  T arg(std::size_t index) const {
    return argument(index).as<T>();
  }
  template <class T>
  T arg(std::size_t index, T fallback) const {
    return index < args().size() ? arg<T>(index) : std::move(fallback);
  }

  std::string arg(std::size_t index, const char* fallback) const { return arg<std::string>(index, fallback); }

  // Peers

  Address address() const;
  /// The deployed agents of a role, in rank order.
  Peers peers(std::string_view role) const;
  /// Adds the well-known address "host:port". Throws Error if a live agent on this host has it.
  Address listen(int port);

  /// Cheap, and never blocks.
  Socket connect(Address address) { return {runtime_, address}; }
  Socket connect(std::string_view host_and_port) { return connect(parse_address(host_and_port)); }
  /// Blocks until the peer is there, or throws Unreachable.
  Socket connect(Address address, Duration patience);
  Socket connect(std::string_view host_and_port, Duration patience) {
    return connect(parse_address(host_and_port), patience);
  }

  /// Starts another agent on this host.
  Address spawn(std::string_view role, std::vector<std::string> args = {});

  // Receiving. Messages that do not match stay queued, in order. A timeout of zero polls.

  /// With several types, the message is a variant.
  template <class... Ms>
  Received<detail::OneOf<Ms...>> receive() {
    return *receive<Ms...>(forever);
  }
  template <class... Ms>
  std::optional<Received<detail::OneOf<Ms...>>> receive(Duration timeout) {
    return detail::receive<Ms...>(runtime_, {}, {}, timeout);
  }

  /// The predicate takes `const M&` and must be pure.
  template <class M, class Predicate>
  Received<M> receive_if(Predicate predicate) {
    return *receive_if<M>(std::move(predicate), forever);
  }
  template <class M, class Predicate>
  std::optional<Received<M>> receive_if(Predicate predicate, Duration timeout) {
    const auto test = [&](const detail::Packet& packet) -> bool {
      return predicate(detail::decode<M>(packet));
    };
    return detail::receive<M>(runtime_, {}, detail::PacketTest(&test), timeout);
  }

  /// Any `count` messages, sorted by sender, so that `check` need not try the orders in which they came.
  /// After a timeout, none is taken.
  template <class M>
  std::vector<Received<M>> receive_any(std::size_t count) {
    return *gather<M>(count, {}, forever);
  }
  template <class M>
  std::optional<std::vector<Received<M>>> receive_any(std::size_t count, Duration timeout) {
    return gather<M>(count, {}, timeout);
  }
  template <class M, class Predicate>
  std::vector<Received<M>> receive_any_if(std::size_t count, Predicate predicate) {
    return *receive_any_if<M>(count, std::move(predicate), forever);
  }
  template <class M, class Predicate>
  std::optional<std::vector<Received<M>>> receive_any_if(std::size_t count, Predicate predicate,
                                                         Duration timeout) {
    const auto test = [&](const detail::Packet& packet) -> bool {
      return predicate(detail::decode<M>(packet));
    };
    return gather<M>(count, detail::PacketTest(&test), timeout);
  }

  // Handlers and timers. They run only inside `run`, `run_for` and `run_one`.

  /// Calls `handler(Received<M>)`. The newest handler for a type wins.
  template <class M, class Function>
  Handler on(Function handler) {
    auto handle = [this, handler = std::move(handler)](const detail::Arrival& arrival) mutable {
      Received<M> received = detail::unpack<M>(runtime_, arrival);
      if constexpr (std::is_invocable_v<Function&, Received<M>&&>) {
        handler(std::move(received));
      } else if constexpr (detail::require_handler<M, Function>()) {
        handler(received);
      }
    };
    return add_handler(detail::type_of<M>(), detail::make_callback<const detail::Arrival&>(std::move(handle)));
  }

  /// Replies with what `handler(const M&)` returns. What it throws reaches the caller as a RemoteError.
  template <class M, class Function>
  Handler serve(Function handler) {
    return on<M>([handler = std::move(handler)](Received<M>&& request) mutable {
      if constexpr (detail::require_server<M, Function>()) request.reply(handler(std::move(request.message)));
    });
  }

  /// Calls `handler(Address)` when a connection to that peer was refused or broke.
  template <class Function>
  Handler on_lost(Function handler) {
    return add_lost_handler(detail::make_callback<const detail::Arrival&>(
        [handler = std::move(handler)](const detail::Arrival& notice) mutable {
          handler(notice.packet->from);
        }));
  }

  template <class Function>
  Timer after(Duration delay, Function function) {
    return add_timer(delay, false, detail::make_callback<>(std::move(function)));
  }
  /// Does not drift: the k-th call is due k periods from now.
  template <class Function>
  Timer every(Duration period, Function function) {
    return add_timer(period, true, detail::make_callback<>(std::move(function)));
  }

  /// Returns after `stop()`. If the whole run ends first, the agent is unwound from here.
  void run();
  void run_for(Duration duration);
  /// Runs one handler, timer or continuation. Returns false if the timeout came first.
  bool run_one(Duration timeout = forever);
  /// Ends the innermost `run` or `run_for` once the current handler returns.
  void stop();

  // Time and work

  /// Since the run began.
  Duration now() const;
  void sleep(Duration duration);
  /// Shares the host's CPU in `sim`, in proportion to `priority`. Burns CPU in `run`.
  void compute(double flops, double priority = 1);

  /// Runs `work`, and in `sim` charges the time that it took, scaled to the host. Returns its result.
  template <class Function>
  decltype(auto) measured(Function&& work) {
    const double start = start_measuring();
    if constexpr (std::is_void_v<std::invoke_result_t<Function>>) {
      std::forward<Function>(work)();
      stop_measuring(start, nullptr);
    } else {
      std::invoke_result_t<Function> result = std::forward<Function>(work)();
      stop_measuring(start, nullptr);
      return result;
    }
  }

  /// As `measured`, but `sim` runs the work once for each place in the program that calls this, and from then
  /// on only charges its time again.
  template <class Function, class CallSite = decltype([] {})>
  void measured_once(Function&& work) {
    static char site = 0;
    if (charge_again(&site)) return;
    const double start = start_measuring();
    std::forward<Function>(work)();
    stop_measuring(start, &site);
  }

  // Chance

  /// This agent's own generator, which gives the same numbers in every mode.
  Random& random();
  /// A number in [0, n): random in `sim` and `run`, and each in turn in `check`.
  int choose(int n);

  // Properties

  /// Ends the run as a violation unless `ok`.
  template <class... Args>
  void expect(bool ok, fmt::format_string<Args...> format, Args&&... args) {
    if (!ok) violate(fmt::vformat(format, fmt::make_format_args(args...)));
  }
  void expect(bool ok) { expect(ok, "it does not hold"); }
  /// Must hold in at least one execution of an exhaustive check.
  void sometimes(bool ok, std::string_view name);
  /// Tells the monitors.
  template <class M>
  void announce(const M& event) {
    announce_packet(detail::encode(event));
  }

  // Output

  Storage storage() { return Storage(runtime_); }

  template <class... Args>
  void debug(fmt::format_string<Args...> format, Args&&... args) {
    write_log(detail::LogLevel::debug, format, fmt::make_format_args(args...));
  }
  template <class... Args>
  void log(fmt::format_string<Args...> format, Args&&... args) {
    write_log(detail::LogLevel::info, format, fmt::make_format_args(args...));
  }
  template <class... Args>
  void warn(fmt::format_string<Args...> format, Args&&... args) {
    write_log(detail::LogLevel::warn, format, fmt::make_format_args(args...));
  }

  /// Adds a sample to a metric of the report.
  void record(std::string_view name, double value);
  void record(std::string_view name, Duration value) { record(name, value.count()); }
  /// In a trace, labels what this agent computes and sends from now on. An empty name ends that.
  void category(std::string_view name);

 private:
  friend detail::Runtime;

  explicit Agent(detail::Runtime& runtime) : runtime_(runtime) {}

  template <class M>
  std::optional<std::vector<Received<M>>> gather(std::size_t count, detail::PacketTest test, Duration timeout) {
    std::vector<Received<M>> all;
    for (const detail::Arrival& arrival : gather_packets(detail::types_of<M>(), count, test, timeout)) {
      all.push_back(detail::unpack<M>(runtime_, arrival));
    }
    if (all.size() != count) return std::nullopt;
    return all;
  }

  detail::Argument argument(std::size_t index) const;
  Address parse_address(std::string_view text);
  std::vector<detail::Arrival> gather_packets(detail::MessageTypes types, std::size_t count,
                                              detail::PacketTest test, Duration timeout);
  Handler add_handler(const detail::MessageType& type, detail::Callback<const detail::Arrival&> handler);
  Handler add_lost_handler(detail::Callback<const detail::Arrival&> handler);
  Timer add_timer(Duration delay, bool repeats, detail::Callback<> function);
  double start_measuring();
  void stop_measuring(double start, const void* site);
  bool charge_again(const void* site);
  void violate(const std::string& what);
  void announce_packet(detail::PacketPtr event);
  void write_log(detail::LogLevel level, fmt::string_view format, fmt::format_args args);

  detail::Runtime& runtime_;
};

}  // namespace amphi
