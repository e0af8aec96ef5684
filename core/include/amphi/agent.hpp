/// @file
/// Agent, through which a program sends, receives, waits and stores.
#pragma once

#include <amphi/detail/argument.hpp>
#include <amphi/detail/format.hpp>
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

/// An agent's access to the world: its peers, its messages, the clock and its storage.
///
/// An agent is one thread of control, which runs the function of a role (see App::role). That function gets an
/// `Agent&`, usually called `self`. It can be straight-line code, as this client is, or it can register
/// handlers and call run(), as this server does:
///
/// ```cpp
/// void client(amphi::Agent& self) {
///   amphi::Socket server = self.connect(self.peers("server")[0]);
///   self.log("got {}", server.call(Ping{1}).n);
/// }
///
/// void server(amphi::Agent& self) {
///   self.serve<Ping>([](const Ping& ping) { return Pong{ping.n + 1}; });
///   self.run();
/// }
/// ```
///
/// Wait, read the clock and draw random numbers only through this class, because the simulator and the checker
/// see nothing else. Amphi kills an agent by throwing an exception inside it, so a `catch (...)` must rethrow.
class Agent {
 public:
  Agent(const Agent&) = delete;
  Agent& operator=(const Agent&) = delete;

  /// @name Identity and arguments
  /// @{

  /// Returns the agent's number within its role, which counts from 0.
  int rank() const;
  /// Returns the name of the agent's role.
  const std::string& role() const;
  /// Returns the name of the agent's host in the deployment, which need not be that of a real machine.
  std::string host() const;
  /// Returns the agent's property `key`, or else its host's, or else nothing. Hosts have properties only in
  /// `sim`.
  std::optional<std::string> property(std::string_view key) const;

  /// Returns the arguments that the deployment or spawn() gave to the agent.
  const std::vector<std::string>& args() const;
  /// Returns argument `index`, counted from 0, as a number, `bool`, duration or string. Throws InputError if
  /// the argument is missing or cannot be read as a `T`.
  template <class T>
  T arg(std::size_t index) const {
    return argument(index).as<T>();
  }

  /// Returns argument `index` as a `T`, or `fallback` if there is no such argument. Throws InputError if the
  /// argument is there but cannot be read as a `T`.
  template <class T>
  T arg(std::size_t index, T fallback) const {
    return index < args().size() ? arg<T>(index) : std::move(fallback);
  }

  /// Returns argument `index` as a string, or `fallback` if there is no such argument.
  std::string arg(std::size_t index, const char* fallback) const { return arg<std::string>(index, fallback); }
  /// @}

  /// @name Finding peers
  /// @{

  /// Returns this agent's address, which stays the same when it is restarted.
  Address address() const;
  /// Returns the addresses of a role's deployed agents, in rank order. Spawned agents are not among them.
  /// Throws Error if the program has no such role.
  Peers peers(std::string_view role) const;
  /// Gives this agent the further address `host:port`, and returns it. The port belongs to the deployment's
  /// host, and is not a TCP port of the machine. Throws Error if it is not from 1 to 65535, or if another live
  /// agent on this host listens there.
  Address listen(int port);

  /// Returns a socket to a peer, without blocking. The connection opens at the first send, so this does not
  /// check that the peer is there.
  Socket connect(Address address) { return {runtime_, address}; }
  /// Returns a socket to the peer at `host:port` or `host:role[rank]`, without blocking. Throws Error if the
  /// text is not an address.
  Socket connect(std::string_view host_and_port) { return connect(parse_address(host_and_port)); }
  /// Blocks until the peer is alive and no fault cuts the way to it, and returns a socket to it. Throws
  /// Unreachable if that takes longer than `patience`. It waits by polling, so a wait for a peer that never
  /// comes is not reported as a deadlock.
  Socket connect(Address address, Duration patience);
  /// Blocks until the peer at `host:port` or `host:role[rank]` is there, like connect(Address, Duration).
  Socket connect(std::string_view host_and_port, Duration patience) {
    return connect(parse_address(host_and_port), patience);
  }

  /// Starts another agent on this host, and returns its address. The new agent gets the role's next rank, and
  /// is never restarted. Throws Error if the program has no such role.
  Address spawn(std::string_view role, std::vector<std::string> args = {});
  /// @}

  /// @name Receiving
  /// Messages that do not match stay in the queue, in order. With a timeout of zero, a function takes only what
  /// has already arrived.
  /// @{

  /// Blocks until there is a message of one of the types `Ms`, and returns the oldest. With several types,
  /// Received::message is a `std::variant` of them.
  ///
  /// ```cpp
  /// auto [ping, sender] = self.receive<Ping>();
  /// ```
  template <class... Ms>
  Received<detail::OneOf<Ms...>> receive() {
    return *receive<Ms...>(forever);
  }

  /// Is like receive(), but returns nothing if no such message comes within `timeout`.
  template <class... Ms>
  std::optional<Received<detail::OneOf<Ms...>>> receive(Duration timeout) {
    return detail::receive<Ms...>(runtime_, {}, {}, timeout);
  }

  /// Blocks until there is a message of type `M` that `predicate` accepts, and returns the oldest. The
  /// predicate takes `const M&`, and must be a pure function.
  template <class M, class Predicate>
  Received<M> receive_if(Predicate predicate) {
    return *receive_if<M>(std::move(predicate), forever);
  }

  /// Is like receive_if(Predicate), but returns nothing if no such message comes within `timeout`.
  template <class M, class Predicate>
  std::optional<Received<M>> receive_if(Predicate predicate, Duration timeout) {
    const auto test = [&](const detail::Packet& packet) -> bool {
      return predicate(detail::decode<M>(packet));
    };
    return detail::receive<M>(runtime_, {}, detail::PacketTest(&test), timeout);
  }

  /// Blocks until there are `count` messages of type `M`, and returns them sorted by sender. Use it to wait for
  /// a quorum: the result hides the order in which the messages came, so `check` need not try every order.
  template <class M>
  std::vector<Received<M>> receive_any(std::size_t count) {
    return *gather<M>(count, {}, forever);
  }

  /// Is like receive_any(std::size_t), but gives up after `timeout`. It then returns nothing, and leaves all
  /// messages in the queue.
  template <class M>
  std::optional<std::vector<Received<M>>> receive_any(std::size_t count, Duration timeout) {
    return gather<M>(count, {}, timeout);
  }

  /// Is like receive_any(), but takes only messages that `predicate` accepts. The predicate takes `const M&`,
  /// and must be a pure function.
  template <class M, class Predicate>
  std::vector<Received<M>> receive_any_if(std::size_t count, Predicate predicate) {
    return *receive_any_if<M>(count, std::move(predicate), forever);
  }

  /// Is like receive_any_if() without a timeout, but gives up after `timeout`. It then returns nothing, and
  /// leaves all messages in the queue.
  template <class M, class Predicate>
  std::optional<std::vector<Received<M>>> receive_any_if(std::size_t count, Predicate predicate,
                                                         Duration timeout) {
    const auto test = [&](const detail::Packet& packet) -> bool {
      return predicate(detail::decode<M>(packet));
    };
    return gather<M>(count, detail::PacketTest(&test), timeout);
  }
  /// @}

  /// @name Handlers and timers
  /// They run one at a time, and only while the agent is inside run(), run_for() or run_one(). They never
  /// interrupt other code, so they need no locks.
  /// @{

  /// Registers `handler(Received<M>)` to be called for each message of type `M`. If a type has several
  /// handlers, only the newest is called.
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

  /// Registers `handler(const M&)` to answer each request of type `M` with what it returns. If the handler
  /// throws while its caller waits, the caller gets a RemoteError and this agent goes on.
  template <class M, class Function>
  Handler serve(Function handler) {
    return on<M>([handler = std::move(handler)](Received<M>&& request) mutable {
      if constexpr (detail::require_server<M, Function>()) request.reply(handler(std::move(request.message)));
    });
  }

  /// Registers `handler(Address)` to be called when a peer is lost. A peer is lost if it crashed, if the
  /// connection to it broke, or if it ended without reading or answering something that this agent sent to it.
  /// A cut link or a host without power is not noticed at once. The handler is called again for the same peer
  /// only if a message has been sent to it or taken from it in between.
  template <class Function>
  Handler on_lost(Function handler) {
    return add_lost_handler(detail::make_callback<const detail::Arrival&>(
        [handler = std::move(handler)](const detail::Arrival& notice) mutable {
          handler(notice.packet->from);
        }));
  }

  /// Registers `function()` to be called when the agent is asked to stop: by SIGTERM, by Node::stop, or by a
  /// `stop` line of a fault file. It may block, for as long as `--grace` allows. Then the agent ends.
  template <class Function>
  Handler on_stop(Function function) {
    return add_stop_handler(detail::make_callback<const detail::Arrival&>(
        [function = std::move(function)](const detail::Arrival& /*request*/) mutable { function(); }));
  }

  /// Sets a timer that calls `function()` once, after `delay`.
  template <class Function>
  Timer after(Duration delay, Function function) {
    return add_timer(delay, false, detail::make_callback<>(std::move(function)));
  }

  /// Sets a timer that calls `function()` once in each `period`. It does not drift: the k-th call is due k
  /// periods from now. Throws Error unless the period is above zero.
  template <class Function>
  Timer every(Duration period, Function function) {
    return add_timer(period, true, detail::make_callback<>(std::move(function)));
  }

  /// Runs handlers and timers until one of them calls stop(). A server need not stop: when the whole run ends,
  /// Amphi unwinds the agent's stack from here.
  void run();
  /// Runs handlers and timers for `duration`, or until one of them calls stop().
  void run_for(Duration duration);
  /// Waits for one handler, timer or continuation of a Future to be due, and runs it. Returns false if the
  /// timeout came first.
  bool run_one(Duration timeout = forever);
  /// Makes the innermost run() or run_for() return once the current handler is done.
  void stop();
  /// @}

  /// @name Time and computing
  /// @{

  /// Returns the time since the run began. It is simulated in `sim` and real in `run`. In `check` it is a
  /// logical time of this agent's own, and in `agent` it counts from this agent's start.
  Duration now() const;
  /// Blocks for `duration`. Handlers and timers do not run meanwhile; for that, use run_for().
  void sleep(Duration duration);
  /// Blocks for as long as `flops` floating-point operations take. In `sim`, the agents of a host share its CPU
  /// in proportion to their `priority`. In `run` it burns real CPU time and ignores the priority, and in
  /// `check` it takes no time. Throws Error if `flops` is negative or `priority` is not above zero.
  void compute(double flops, double priority = 1);

  /// Calls `work()`, which must not block, and returns its result. In `sim`, where code normally takes no time,
  /// the agent is charged the CPU time that the call really took, scaled to the host's speed. Such a simulation
  /// is no longer deterministic.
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

  /// Is like measured(), but `sim` runs `work` only once for each place in the program that calls this. Later
  /// calls only charge the same time again, so nothing may depend on the effects of `work`. The other modes run
  /// it every time.
  template <class Function, class CallSite = decltype([] {})>
  void measured_once(Function&& work) {
    static char site = 0;
    if (charge_again(&site)) return;
    const double start = start_measuring();
    std::forward<Function>(work)();
    stop_measuring(start, &site);
  }
  /// @}

  /// @name Random numbers
  /// @{

  /// Returns this agent's own generator. Its numbers follow from `--seed`, and are the same in every mode.
  Random& random();
  /// Returns a number in `[0, n)`, for a decision that `check` should explore. `check` tries every value, and
  /// the other modes draw one from the seed. Throws Error if `n` is below 1.
  int choose(int n);
  /// @}

  /// @name Stating what must be true
  /// @{

  /// Ends the whole run as a violation, with the formatted message, unless `ok` is true.
  template <class... Args>
  void expect(bool ok, fmt::format_string<Args...> format, Args&&... args) {
    if (!ok) violate(fmt::vformat(detail::format_text(format), fmt::make_format_args(args...)));
  }

  /// Ends the whole run as a violation unless `ok` is true.
  void expect(bool ok) { expect(ok, "it does not hold"); }
  /// States that `ok` can be true, to show that a check reaches the case you care about. An exhaustive check
  /// fails unless it is true in at least one execution. Any other run only reports, under `name`, whether it
  /// was.
  void sometimes(bool ok, std::string_view name);
  /// Records an event for each Monitor to examine when the run has ended. Declare the event's type with
  /// AMPHI_MESSAGE().
  template <class M>
  void announce(const M& event) {
    announce_packet(detail::encode(event));
  }
  /// @}

  /// @name Storage and output
  /// @{

  /// Returns the agent's key-value store, the only state that survives when it crashes and is restarted.
  Storage storage() { return Storage(runtime_); }

  /// Is like log(), but the line is printed only with `--log debug`.
  template <class... Args>
  void debug(fmt::format_string<Args...> format, Args&&... args) {
    write_log(detail::LogLevel::debug, detail::format_text(format), fmt::make_format_args(args...));
  }

  /// Prints a line, stamped `[time] [host:role]`, from a format string of the {fmt} library. `check` prints
  /// only the lines of a failing execution.
  template <class... Args>
  void log(fmt::format_string<Args...> format, Args&&... args) {
    write_log(detail::LogLevel::info, detail::format_text(format), fmt::make_format_args(args...));
  }

  /// Is like log(), but marks the line as a warning.
  template <class... Args>
  void warn(fmt::format_string<Args...> format, Args&&... args) {
    write_log(detail::LogLevel::warn, detail::format_text(format), fmt::make_format_args(args...));
  }

  /// Adds a sample to the Metric `name` of the Report. Throws Error if the value is not finite.
  void record(std::string_view name, double value);
  /// Adds a sample, in seconds, to the Metric `name` of the Report.
  void record(std::string_view name, Duration value) { record(name, value.count()); }
  /// Labels what this agent computes and sends from now on, in a trace. An empty name removes the label.
  void category(std::string_view name);
  /// @}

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
  Handler add_stop_handler(detail::Callback<const detail::Arrival&> handler);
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
