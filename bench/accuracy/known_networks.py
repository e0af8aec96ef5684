"""The platforms on which amphi-map's methods are judged."""
import math
import random
from itertools import combinations
from pathlib import Path

from topology import MBIT, MS, Link, Topology, dumbbell

SAMPLES = Path(__file__).resolve().parents[2] / "deploy/platforms"
RATES = [100 * MBIT, 200 * MBIT, 500 * MBIT, 1000 * MBIT]


def backbone(names: list[str], extra_links: int, chance: random.Random) -> list[Link]:
    """Places in a plane. Each joins the nearest of those before it, and then the nearest pairs are joined."""
    places = {name: (chance.uniform(0, 10 * MS), chance.uniform(0, 10 * MS)) for name in names}

    def length(pair: tuple[str, str]) -> float:
        return math.dist(places[pair[0]], places[pair[1]])

    pairs = [min(((old, new) for old in names[:k]), key=length) for k, new in enumerate(names) if k > 0]
    pairs += sorted((pair for pair in combinations(names, 2) if pair not in pairs), key=length)[:extra_links]
    return [Link(*pair, chance.choice(RATES), length(pair)) for pair in pairs]


def without_routers(extra_links: int, seed: int) -> Topology:
    """Sixteen hosts that forward for each other, so that every node can be measured from."""
    hosts = [f"host-{k}" for k in range(16)]
    return Topology(hosts, backbone(hosts, extra_links, random.Random(seed)))


def with_routers(routers: int, extra_links: int, seed: int) -> Topology:
    """Sixteen hosts, each at a random router."""
    chance = random.Random(seed)
    hosts, names = [f"host-{k}" for k in range(16)], [f"router-{k}" for k in range(routers)]
    access = [
        Link(host, chance.choice(names), chance.choice(RATES), chance.uniform(0.05, 0.5) * MS) for host in hosts
    ]
    return Topology(hosts, backbone(names, extra_links, chance) + access)


def drawn_networks(seed: int) -> dict[str, str]:
    """Platform files by name."""
    return {
        "host tree": without_routers(0, seed).platform(),
        "host mesh": without_routers(6, seed).platform(),
        "router tree": with_routers(6, 0, seed).platform(),
        "router mesh": with_routers(6, 3, seed).platform(),
        "sparse mesh": with_routers(24, 12, seed).platform(),
    }


def fixed_networks() -> dict[str, str]:
    cluster = (
        '<platform version="4.1"><cluster id="rack" prefix="node-" suffix="" radical="0-15" speed="1Gf"'
        ' bw="1Gbps" lat="50us" {}/></platform>'
    )
    bottleneck = Link("a", "b", 250 * MBIT, 5 * MS)
    return {
        "dumbbell": dumbbell(bottleneck, 100 * MBIT, [k * MS for k in range(1, 7)]).platform(),
        "cluster": cluster.format('bb_bw="6Gbps" bb_lat="10us"'),
        "fat tree": cluster.format('topology="FAT_TREE" topo_parameters="2;4,4;1,2;1,1"'),
        "torus": cluster.format('topology="TORUS" topo_parameters="4,4"'),
        "grid": (SAMPLES / "grid.xml").read_text(),
        "internet peers": (SAMPLES / "internet-peers.xml").read_text(),
    }
