// The simulation workloads for SimGrid, each in the fastest way that its API allows. Agent k runs on host k.
//
//   peer-simgrid PLATFORM farm WORKERS TASKS | lookup PEERS ROUNDS | volunteer HOSTS TASKS FLOPS | transfers
//   FILE
#include <simgrid/s4u.hpp>

#include <bit>
#include <fstream>
#include <iomanip>
#include <iostream>

namespace {

namespace s4u = simgrid::s4u;
using Count = std::uint64_t;

class World {
 public:
  explicit World(Count agents) {
    for (Count agent = 0; agent < agents; ++agent)
      mailboxes_.push_back(s4u::Mailbox::by_name(std::to_string(agent)));
  }

  template <class Body>
  static void start(Count agent, Body body) {
    s4u::Actor::create("agent", s4u::Host::by_name("n" + std::to_string(agent)), std::move(body));
  }

  /// Counts a message to that agent.
  s4u::Mailbox& to(Count agent) {
    ++messages_;
    return own(agent);
  }
  s4u::Mailbox& own(Count agent) { return *mailboxes_[agent]; }

  void run() const {
    s4u::Engine::get_instance()->run();
    std::cout << messages_ << ' ' << std::setprecision(12) << s4u::Engine::get_clock() << '\n';
  }

 private:
  std::vector<s4u::Mailbox*> mailboxes_;
  Count messages_ = 0;
};

void farm(Count workers, Count tasks) {
  World world(workers + 1);
  bool yes = true;
  bool no = false;
  World::start(0, [&] {
    for (Count task = 0; task < tasks + workers; ++task) {
      const bool is_last = task >= tasks;
      world.to(1 + task % workers).put(is_last ? &yes : &no, is_last ? 100 : 1'000'000);
      world.own(0).get<bool>();
    }
  });
  for (Count worker = 1; worker <= workers; ++worker) {
    World::start(worker, [&, worker] {
      for (bool is_last = false; !is_last;) {
        is_last = *world.own(worker).get<bool>();
        world.to(0).put(&yes, 100);
        if (!is_last) s4u::this_actor::execute(5e7);
      }
    });
  }
  world.run();
}

struct Lookup {
  Count key;
  Count origin;
  bool is_found;
};

void lookup_peer(World& world, Count rank, Count size, Count rounds) {
  const auto route = [&](std::unique_ptr<Lookup> lookup) {
    const Count distance = (lookup->key + size - rank) % size;
    lookup->is_found = distance == 0;
    s4u::Mailbox& next = world.to(lookup->is_found ? lookup->origin : (rank + std::bit_floor(distance)) % size);
    next.put_init(lookup.release(), 100)->detach();
  };
  Lookup* arrived = nullptr;
  s4u::CommPtr receiving = world.own(rank).get_async(&arrived);
  const auto serve_until = [&](double time) {
    // Unlike wait_for, this tells of a timeout without an exception.
    while (s4u::Comm::wait_any_for({receiving}, std::max(time - s4u::Engine::get_clock(), 0.0)) >= 0) {
      if (std::unique_ptr<Lookup> lookup(arrived); !lookup->is_found) route(std::move(lookup));
      receiving = world.own(rank).get_async(&arrived);
    }
  };
  for (Count round = 0; round < rounds; ++round) {
    serve_until(10 * (static_cast<double>(round) + static_cast<double>(rank) / static_cast<double>(size)));
    route(std::make_unique<Lookup>(
        Lookup{(rank + 1 + (rank * 7919 + round * 104729) % (size - 1)) % size, rank, false}));
  }
  serve_until(10 * static_cast<double>(rounds + 1));
  receiving->cancel();
}

void lookup(Count size, Count rounds) {
  World world(size);
  for (Count rank = 0; rank < size; ++rank)
    World::start(rank, [&, rank] { lookup_peer(world, rank, size, rounds); });
  world.run();
}

void volunteer(Count hosts, Count tasks, double flops) {
  World world(hosts + 1);
  World::start(0, [&] {
    world.own(0).set_receiver(s4u::Actor::self());  // So that requests travel at once, as Amphi's do.
    for (Count left = hosts * tasks; left > 0; --left) {
      auto* asker = world.own(0).get<Count>();
      world.to(*asker).put_init(asker, 10'000)->detach();
    }
    s4u::this_actor::sleep_for(60);
  });
  for (Count host = 1; host <= hosts; ++host) {
    World::start(host, [&, host] {
      Count self = host;
      for (Count left = tasks; left > 0; --left) {
        world.to(0).put(&self, 1000);
        world.own(host).get<Count>();
        s4u::this_actor::execute(flops);
      }
    });
  }
  world.run();
}

/// The file has a header, and then rows of start,src,dst,bytes.
void transfers(const std::string& path) {
  std::ifstream file(path);
  std::array<std::string, 4> cells;
  std::getline(file, cells[0]);
  while (std::getline(
      std::getline(std::getline(std::getline(file, cells[0], ','), cells[1], ','), cells[2], ','), cells[3])) {
    s4u::Actor::create("transfer", s4u::Host::by_name(cells[1]), [cells] {
      s4u::this_actor::sleep_until(std::stod(cells[0]));
      s4u::Comm::sendto(s4u::this_actor::get_host(), s4u::Host::by_name(cells[2]), std::stoull(cells[3]));
    });
  }
  World(0).run();
}

}  // namespace

int main(int argc, char** argv) {
  const s4u::Engine engine(&argc, argv);
  const std::vector<std::string> args(argv + 1, argv + argc);
  const auto count = [&](std::size_t index) { return std::stoull(args.at(index)); };
  engine.load_platform(args.at(0));
  if (args.at(1) == "farm") farm(count(2), count(3));
  if (args.at(1) == "lookup") lookup(count(2), count(3));
  if (args.at(1) == "volunteer") volunteer(count(2), count(3), std::stod(args.at(4)));
  if (args.at(1) == "transfers") transfers(args.at(2));
}
