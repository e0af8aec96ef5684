#pragma once

#include <amphi/network_model.hpp>

namespace amphi::sim {

/// Shares bandwidth as lv08 does, and adds what a TCP connection remembers: whether it is open, and its window.
/// Every constant is Linux's own; none is fitted.
class TcpModel final : public NetworkModel {
 public:
  TransferPlan plan(const Transfer& transfer) const override;
  double memory() const override { return 300; }
};

}  // namespace amphi::sim
