// The flags of `APP call`, and the exit status for each way in which a call can end.
#include "deploy/by_hand/call_mode.hpp"

#include "core/message/json.hpp"
#include "core/results/report_builder.hpp"
#include "transport-real/caller/client_link.hpp"
#include "transport-real/open/key_files.hpp"

namespace amphi::deploy {
namespace {

using detail::ExitStatus;

class CallMode final : public detail::Mode {
 public:
  void add_flags(detail::Flags& flags, detail::Options& /*options*/) override {
    flags.text("NODE", "", node_, "Its HOST:PORT, or the text of its address");
    flags.text("TYPE", "", type_, "The message, which `types` lists");
    flags.texts("JSON", "", fields_, "Its fields (default: each has its default)");
    flags.text("--key-file", "FILE", key_file_, "The secret of a private network");
    flags.flag("--public", is_public_, "The node has --public");
    flags.quantity("--timeout", "TIME", timeout_, detail::Dimension::seconds, "How long to wait (default 30s)");
    flags.exclude("--public", "--key-file");
  }

  void finish_options(detail::Options& options) override {
    if (fields_.size() > 1) throw InputError("the JSON must be one word; put it in single quotes");
    options.quiet = true;
  }

  Report perform(detail::Job& job) override {
    const detail::MessageType& type = detail::type_named(type_);
    real::ClientLink link(node_, real::read_shared_key(key_file_, job.inputs), is_public_);
    detail::PacketPtr message =
        detail::packet_from_json(type, fields_.empty() ? "" : fields_.front(), detail::parse_portable);
    Report report;
    try {
      exchange(link, type, std::move(message), job.console);
    } catch (const Unreachable& error) {
      set_failure(report, detail::Failure{Outcome::error, ExitStatus::machines_failed, error.what()});
    } catch (const Timeout& error) {
      set_failure(report, detail::Failure{Outcome::error, ExitStatus::machines_failed, error.what()});
    }
    link.abandon();
    return report;
  }

 private:
  void exchange(real::ClientLink& link, const detail::MessageType& type, detail::PacketPtr message,
                detail::Console& console) const {
    const detail::MessageType* const reply = detail::reply_of(type);
    if (reply == nullptr) {
      link.send(std::move(message));
      link.finish(Duration(timeout_));
      return;
    }
    const std::array types = {&type, reply};
    console.print(detail::json_of(*reply, *link.call(std::move(message), types, Duration(timeout_))));
  }

  std::string node_;
  std::string type_;
  std::vector<std::string> fields_;
  std::string key_file_;
  bool is_public_ = false;
  double timeout_ = 30;
};

}  // namespace

std::unique_ptr<detail::Mode> make_call_mode() { return std::make_unique<CallMode>(); }

}  // namespace amphi::deploy
