// Kademlia, a distributed hash table. As a service, in which each MEMBER is the HOST:PORT of a node:
//
//   node [PORT [MEMBER...] [PERIOD [MEGABYTES]]]   keeps values, and takes Put and Get
//   guest PORT MEMBER...                           takes Put and Get, but nobody needs to reach it
//   user MEMBER... [KEYS [PAUSE [NAME]]]           puts values, replaces them, and expects them back
//
// As a closed experiment, in which a client has the peers join, stores values through some, and expects them
// back through others:
//
//   peer
//   client [KEYS [PAUSE]]     PAUSE passes between storing and fetching; peers republish every hour
#include "kademlia/roles.hpp"

int main(int argc, char** argv) {
  amphi::App app("kademlia");
  app.role("peer", kademlia::peer, amphi::EveryHost{200});
  app.role("client", kademlia::client);
  app.role("node", kademlia::node, 0);
  app.role("guest", kademlia::guest, 0);
  app.role("user", kademlia::user, 0);
  app.defaults("check", {"--agent", "peer:4", "--agent", "client 2", "--timeouts", "0", "--strategy", "pct",
                         "--executions", "1000"});
  app.defaults("run", {"--agent", "peer:8", "--agent", "client"});
  return app.main(argc, argv);
}
