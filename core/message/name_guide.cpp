// Leads a decoder through a value that another version of its type wrote, and skips the fields that it lacks.
#include <algorithm>

#include "core/message/evolution.hpp"
#include "core/support/text.hpp"

namespace amphi::detail {
namespace {

using Kind = SchemaNode::Kind;

/// The size of a number, or of something that is as simple. It is 0 for all else.
std::uint64_t fixed_bytes(const SchemaNode& type) {
  switch (type.kind) {
    case Kind::boolean:
    case Kind::character: return 1;
    case Kind::signed_integer:
    case Kind::unsigned_integer:
    case Kind::floating: return type.size / 8;
    case Kind::address:
    case Kind::ballast: return 8;
    case Kind::bits: return 1 + type.size / 8 + (type.size % 8 != 0 ? 1 : 0);
    default: return 0;
  }
}

class NameGuide final : public FieldGuide {
 public:
  NameGuide(const Packet& packet, std::shared_ptr<const FieldPlan> plan)
      : FieldGuide(packet), plan_(std::move(plan)), steps_left_(4096 + 64 * std::uint64_t{packet.size}) {}

  bool leads(const void* type) const override { return match_of(type) != nullptr; }

  void enter(const void* type) override {
    const FieldPlan::Match* match = match_of(type);
    if (match->writer->is_padded) skip_bytes(1);
    open_.push_back({match});
  }

  std::size_t next_field() override {
    Open& value = open_.back();
    for (const auto& steps = value.match->steps; value.steps_begun < steps.size();) {
      const FieldPlan::Step& step = steps[value.steps_begun++];
      if (step.field) return *step.field;
      if (is_unknown_to_the_end(value)) {
        skip_bytes(decoder().bytes_left());
        break;
      }
      skip_field(step, value.match->writer->names[value.steps_begun - 1]);
    }
    open_.pop_back();
    return no_more_fields;
  }

  void recall(std::uint32_t id, FunctionRef<void()> read) override {
    const auto found = skipped_objects_.find(id);
    if (found == skipped_objects_.end()) return;
    const Extent object = found->second;
    const std::size_t here = decoder().position();
    if (decoder().shared_objects[id - 1].second == nullptr) {
      decoder().seek(object.begin);
      read();
      if (decoder().position() != object.end) throw Undecodable("a shared_ptr refers to no object of its type");
    }
    decoder().seek(here == object.begin ? object.end : here);
  }

 private:
  struct Open {
    const FieldPlan::Match* match;
    std::size_t steps_begun = 0;
  };
  struct Extent {
    std::size_t begin = 0;
    std::size_t end = 0;
  };

  const FieldPlan::Match* match_of(const void* type) const {
    if (is_skipping_) return nullptr;
    const FieldPlan::Matches& matches =
        open_.empty() ? plan_->outermost() : open_.back().match->steps[open_.back().steps_begun - 1].inside;
    const auto found = std::ranges::find_if(
        matches, [type](const FieldPlan::Match* match) { return match->reader->listed->mark == type; });
    return found != matches.end() ? *found : nullptr;
  }

  /// Whether nothing that the reader knows follows in the whole payload. That saves the walk through it, and
  /// gets past a type that only its own code can read.
  bool is_unknown_to_the_end(const Open& value) const {
    const auto is_known = [](const FieldPlan::Step& step) { return step.field.has_value(); };
    return open_.size() == 1 && value.match->writer == &plan_->writer().root() &&
           std::ranges::none_of(std::span(value.match->steps).subspan(value.steps_begun), is_known);
  }

  void skip_field(const FieldPlan::Step& step, const std::string& name) {
    skipped_name_ = &name;
    is_skipping_ = true;
    skip(*step.written);
    is_skipping_ = false;
  }

  void skip(const SchemaNode& type) {
    require_skippable(type);
    decoder().descend();
    if (type.is_padded) skip_bytes(1);
    skip_content(type);
    decoder().ascend();
  }

  /// Apart from `skip`, whose frames are nested thousands deep.
  void require_skippable(const SchemaNode& type) {
    // A hostile schema can describe endless values that take no bytes.
    if (steps_left_-- == 0) throw Undecodable("it would take too long to skip its unknown fields");
    if (type.is_opaque) {
      throw Undecodable(fmt::format("the unknown field {} cannot be skipped, since it has its own serialize",
                                    in_quotes(*skipped_name_)));
    }
  }

  void skip_content(const SchemaNode& type) {
    switch (type.kind) {
      case Kind::string: skip_bytes(read<std::uint32_t>()); break;
      case Kind::sequence: skip_each(*type.parts[0], read<std::uint32_t>()); break;
      case Kind::array: skip_each(*type.parts[0], type.size); break;
      case Kind::complex: skip_each(*type.parts[0], 2); break;
      case Kind::optional: skip_each(*type.parts[0], read<bool>() ? 0 : 1); break;
      case Kind::pointer: skip_each(*type.parts[0], read<bool>() ? 1 : 0); break;
      case Kind::shared: skip_shared(*type.parts[0], read<std::uint32_t>()); break;
      case Kind::variant: {
        const auto index = read<std::uint32_t>();
        if (index >= type.parts.size()) throw Undecodable("a variant holds none of its types");
        skip(*type.parts[index]);
        break;
      }
      default:
        skip_bytes(fixed_bytes(type));
        for (const SchemaNode* part : type.parts) skip(*part);
    }
  }

  void skip_each(const SchemaNode& type, std::uint64_t count) {
    if (const std::uint64_t bytes = fixed_bytes(type); bytes > 0 && count <= decoder().bytes_left() / bytes) {
      skip_bytes(count * bytes);
      return;
    }
    for (; count > 0; --count) skip(type);
  }

  /// A field that the reader knows may point to the same object later, so its place is kept.
  void skip_shared(const SchemaNode& type, std::uint32_t id) {
    auto& objects = decoder().shared_objects;
    if (id == objects.size() + 1) {
      decoder().count_memory(2 * sizeof(objects.front()) + sizeof(Extent));
      objects.emplace_back();
      Extent& object = skipped_objects_[id] = {decoder().position()};
      skip(type);
      object.end = decoder().position();
    } else if (id > objects.size()) {
      throw Undecodable("a shared_ptr refers to no object of its type");
    } else if (const auto known = skipped_objects_.find(id);
               known != skipped_objects_.end() && known->second.begin == decoder().position()) {
      decoder().seek(known->second.end);
    }
  }

  void skip_bytes(std::uint64_t count) { decoder().seek(decoder().position() + count); }

  template <class Number>
  Number read() {
    Number number{};
    decoder().read_number(number);
    return number;
  }

  std::shared_ptr<const FieldPlan> plan_;
  std::vector<Open> open_;  ///< The values that have been entered, outermost first.
  std::map<std::uint32_t, Extent> skipped_objects_;
  std::uint64_t steps_left_;
  bool is_skipping_ = false;
  const std::string* skipped_name_ = nullptr;
};

}  // namespace

std::unique_ptr<FieldGuide> guide_by_name(const MessageType& reader, const Packet& packet) {
  std::shared_ptr<const FieldPlan> plan = plan_for(reader, packet);
  if (!plan) throw Undecodable("it has other fields");
  return std::make_unique<NameGuide>(packet, std::move(plan));
}

}  // namespace amphi::detail
