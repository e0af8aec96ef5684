// Turns the events of a run into the states, marks and messages that a trace writer takes.
#include "frontend/trace/trace.hpp"

#include <algorithm>

#include "core/support/inputs.hpp"
#include "frontend/trace/formats/formats.hpp"

namespace amphi::detail {

Trace::Trace(const std::string& path, const TraceHeading& heading, Deployment deployment)
    : deployment_(std::move(deployment)),
      selection_(heading, deployment_),
      counts_steps_(heading.counts_steps),
      file_(path) {
  writer_ = trace_format_of(path)(file_, heading);
  if (selection_.from() == 0) open_window();
}

void Trace::add(TraceEvent event) {
  advance(event.time);
  const Address agent = event.agent;
  switch (event.kind) {
    case TraceEvent::Kind::begin: begin(row_of(agent), std::move(event.name)); break;
    case TraceEvent::Kind::state: change_state(std::move(event)); break;
    case TraceEvent::Kind::category: row_of(agent).category = std::move(event.name); break;
    case TraceEvent::Kind::send: send(row_of(agent), std::move(event)); break;
    case TraceEvent::Kind::arrive: arrive(agent, event.message); break;
    case TraceEvent::Kind::read: read(event.message); break;
    case TraceEvent::Kind::mark: mark(row_of(agent), event); break;
  }
}

void Trace::advance(double time) {
  if (window_ == Window::ahead && !selection_.is_early(time)) open_window();
  if (time <= now_) return;
  write_changes();
  if (window_ == Window::open && selection_.is_late(time)) {
    close_window(selection_.until());
    for (GaugeLevel& level : levels_) write_level(level, 0);
  }
  now_ = std::max(now_, time);
}

/// Writes how things stand. An agent that is not there at any time within the window gets no row.
void Trace::open_window() {
  window_ = Window::open;
  now_ = selection_.from();
  for (AgentId agent = 0; agent < deployment_.size(); ++agent) {
    const Identity identity = deployment_.identity(agent);
    if (selection_.has(identity.address) && !selection_.is_late(identity.spec->start_time))
      row_of(identity.address);
  }
  for (AgentRow* row : rows_in_order()) {
    const bool is_there =
        row->state ? row->state->activity != Activity::returned : Addressing::is_deployed(row->address);
    if (!is_there || !is_recorded(*row)) continue;
    declared(*row);
    if (row->state) note_change(*row);
  }
  for (TraceId gauge = 0; gauge < levels_.size(); ++gauge) {
    if (levels_[gauge].is_chosen) changed_levels_.push_back(gauge);
  }
}

/// A step lasts until the next one.
void Trace::close_window(double time) {
  window_ = Window::closed;
  end_ = now_ = std::max(now_, time) + (counts_steps_ ? 1 : 0);
  for (const AgentRow* row : rows_in_order()) {
    if (row->written) writer_->last_state_ends(now_, *row->declared);
  }
}

std::vector<Trace::AgentRow*> Trace::rows_in_order() {
  std::vector<AgentRow*> rows;
  rows.reserve(rows_.size());
  for (auto& [address, row] : rows_) rows.push_back(&row);
  std::ranges::sort(rows, {}, [](const AgentRow* row) { return Addressing::bits(row->address); });
  return rows;
}

void Trace::write_changes() {
  for (AgentRow* row : changed_rows_) {
    const Activity activity = row->state->activity;
    const bool goes_on =
        row->written == activity && (activity == Activity::idle || activity == Activity::running);
    if (!goes_on) writer_->state(now_, *row->declared, *row->state, !row->written);
    row->written = activity;
    row->has_changed = false;
  }
  for (const TraceId gauge : changed_levels_) write_level(levels_[gauge], levels_[gauge].value);
  changed_rows_.clear();
  changed_levels_.clear();
}

TraceId Trace::host_id(HostId host) {
  const auto [entry, is_new] = hosts_.try_emplace(host, hosts_.size());
  if (is_new) writer_->host(now_, entry->second, deployment_.hosts().host_name(host));
  return entry->second;
}

Trace::AgentRow& Trace::row_of(Address agent) {
  const auto [entry, is_new] = rows_.try_emplace(agent);
  if (is_new)
    entry->second = {.address = agent, .host = deployment_.identity(Addressing::ancestor(agent)).host};
  return entry->second;
}

/// A spawned agent whose own name is not known is called as its address is, such as "judge[0]+1".
std::string Trace::name_of_row(const AgentRow& row) const {
  if (!row.name.empty()) return row.name;
  return deployment_.name_of(row.address).substr(deployment_.hosts().host_name(row.host).size() + 1);
}

TracedAgent Trace::declared(AgentRow& row) {
  if (!row.declared) {
    const TracedAgent agent{agents_, host_id(row.host), selection_.has(row.address)};
    writer_->agent(now_, agent, name_of_row(row));
    ++agents_;
    row.declared = agent;
  }
  return *row.declared;
}

void Trace::begin(AgentRow& row, std::string name) {
  if (!Addressing::is_deployed(row.address)) row.name = std::move(name);
  row.category.clear();
  set_state(row, Activity::running, {});
}

/// A run may spawn agents without end, so one that was never written is forgotten when it ends.
void Trace::change_state(TraceEvent event) {
  const bool is_spawned = !Addressing::is_deployed(event.agent);
  if (is_spawned && !rows_.contains(event.agent)) return;
  AgentRow& row = row_of(event.agent);
  if (row.state && row.state->activity >= Activity::returned) return;
  set_state(row, event.activity, std::move(event.text));
  if (is_spawned && event.activity >= Activity::returned && !row.declared) rows_.erase(event.agent);
}

void Trace::set_state(AgentRow& row, Activity activity, std::string detail) {
  const bool computes = activity == Activity::computing;
  if (estimates_use_ && computes != (row.state && row.state->activity == Activity::computing))
    change_level(busy_gauge(row.host), computes ? 1 : -1);
  row.state = {activity, std::move(detail), computes ? row.category : ""};
  if (is_recorded(row)) note_change(row);
}

void Trace::note_change(AgentRow& row) {
  declared(row);
  if (!std::exchange(row.has_changed, true)) changed_rows_.push_back(&row);
}

void Trace::mark(AgentRow& row, const TraceEvent& event) {
  if (is_recorded(row)) writer_->mark(now_, declared(row), event.mark, event.text);
  if (event.mark == MarkKind::failure) set_state(row, Activity::failed, {});
}

void Trace::send(AgentRow& sender, TraceEvent event) {
  ++sends_;
  if (window_ == Window::closed) return;
  const bool is_chosen = selection_.has_message(sender.address, event.receiver);
  const std::optional<TraceId> traffic =
      estimates_use_ ? traffic_gauge(sender.host, event.receiver) : std::nullopt;
  if (!is_chosen && !traffic) return;

  UnreadMessage& unread = unread_[event.message];
  unread = {.message = {.kind = event.message.kind,
                        .bytes = event.bytes,
                        .type = std::move(event.name),
                        .category = sender.category,
                        .receiver = event.receiver},
            .traffic = traffic};
  if (traffic) change_level(*traffic, static_cast<double>(event.bytes));
  if (is_chosen && window_ == Window::open) {
    write_send(now_, sender, unread, event.text);
  } else if (is_chosen) {
    unread.early = std::make_unique<EarlySend>(EarlySend{now_, sender.address, std::move(event.text)});
  }
}

void Trace::write_send(double time, AgentRow& sender, UnreadMessage& unread, std::string_view fields) {
  unread.message.sender = declared(sender);
  unread.message.id = messages_++;
  writer_->sent(time, unread.message, fields);
  unread.is_written = true;
  if (counts_steps_) steps_of_messages_.insert(time);
}

/// The send is missing if it was not selected, or if its process died before it could tell of it.
void Trace::arrive(Address receiver, const MessageKey& key) {
  const auto found = unread_.find(key);
  if (found == unread_.end() || std::exchange(found->second.has_arrived, true)) return;
  UnreadMessage& unread = found->second;
  if (unread.traffic) change_level(*unread.traffic, -static_cast<double>(unread.message.bytes));
  if (window_ == Window::ahead || (!unread.is_written && !unread.early)) {
    unread_.erase(found);
    return;
  }
  AgentRow& row = row_of(receiver);
  if (unread.early) write_early_send(unread, row);
  if (unread.is_written) writer_->arrived(now_, unread.message, declared(row));
  if (counts_steps_) steps_of_messages_.insert(now_);
  end_ = now_ + (counts_steps_ ? 1 : 0);
}

/// A format that cannot go back in time gets a mark, since a send at any other time would be false.
void Trace::write_early_send(UnreadMessage& unread, AgentRow& receiver) {
  const std::unique_ptr<EarlySend> early = std::move(unread.early);
  AgentRow& sender = row_of(early->sender);
  if (writer_->takes_earlier_sends()) {
    write_send(early->time, sender, unread, early->fields);
    return;
  }
  ++messages_;
  writer_->mark(
      now_, declared(receiver), MarkKind::note,
      fmt::format("{} arrives, which {} sent at {:.9f}", early->fields, name_of_row(sender), early->time));
}

void Trace::read(const MessageKey& key) {
  const auto unread = unread_.extract(key);
  if (unread && unread.mapped().is_written) writer_->read(now_, unread.mapped().message);
}

void Trace::add_step(Address agent, TracedStep step) {
  step.number = ++steps_;
  const auto time = static_cast<double>(step.number);
  const bool is_chosen = selection_.has(agent) && !selection_.is_early(time) && !selection_.is_late(time);
  if (!is_chosen && !steps_of_messages_.contains(time)) return;
  step.agent = declared(row_of(agent)).id;
  writer_->step(step);
}

void Trace::finish(const Report& report) {
  if (!file_.is_open()) return;
  if (!counts_steps_) advance(report.time.count());
  write_changes();
  const double run_end = now_;
  const bool has_opened = window_ != Window::ahead;
  if (window_ != Window::closed) close_window(now_);
  std::map<TraceId, const UnreadMessage*> lost;
  for (const auto& [key, unread] : unread_) {
    if (unread.is_written && !unread.has_arrived) lost[unread.message.id] = &unread;
  }
  for (const auto& [id, unread] : lost)
    writer_->never_arrived(end_, unread->message, deployment_.name_of(unread->message.receiver));
  writer_->finish(end_, report, sends_ - messages_);
  file_.close();
  if (!has_opened) {
    Place{"--trace-from"}.fail(
        fmt::format("the run ended {}, before this, so the trace is empty",
                    counts_steps_ ? fmt::format("at step {}", steps_) : fmt::format("at {:g} s", run_end)));
  }
}

std::optional<HostId> host_of(Address address, const Deployment& deployment) {
  if (Addressing::is_well_known(address)) {
    if (Addressing::host(address) < deployment.hosts().host_count()) return Addressing::host(address);
  } else if (Addressing::ancestor(address) < deployment.size()) {
    return deployment.identity(Addressing::ancestor(address)).host;
  }
  return std::nullopt;
}

}  // namespace amphi::detail
