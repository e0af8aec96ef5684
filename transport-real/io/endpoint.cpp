// Recognises the names and addresses that only this machine can reach.
#include "transport-real/io/endpoint.hpp"

#include <arpa/inet.h>

namespace amphi::real {

bool is_loopback(const std::string& machine) {
  in_addr four{};
  in6_addr six{};
  if (inet_pton(AF_INET, machine.c_str(), &four) == 1) return ntohl(four.s_addr) >> 24 == IN_LOOPBACKNET;
  if (inet_pton(AF_INET6, machine.c_str(), &six) == 1) return IN6_IS_ADDR_LOOPBACK(&six);
  return machine == "localhost";
}

}  // namespace amphi::real
