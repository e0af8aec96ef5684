"""A network on paper: hosts, and links that join them directly or through routers."""
from dataclasses import dataclass
from itertools import permutations
from typing import Sequence
from xml.sax.saxutils import quoteattr

MBIT = 125_000.0
MS = 0.001


@dataclass(frozen=True)
class Link:
    """Full duplex, in bytes a second of IP packets and seconds one way. Each way has a drop-tail queue."""

    a: str
    b: str
    bandwidth: float
    latency: float
    queue_bytes: float = 150_000


@dataclass(frozen=True)
class Topology:
    """An end of a link that is not a host is a router."""

    hosts: Sequence[str]
    links: Sequence[Link]

    def route(self, source: str, destination: str) -> list[tuple[int, bool]]:
        """The fewest links, each as its index and whether it is crossed backward."""
        routes: dict[str, list[tuple[int, bool]]] = {source: []}
        reached = [source]
        for place in reached:
            for index, link in enumerate(self.links):
                for near, far in ((link.a, link.b), (link.b, link.a)):
                    if near == place and far not in routes:
                        routes[far] = [*routes[place], (index, near == link.b)]
                        reached.append(far)
        if destination not in routes:
            raise ValueError(f"no links lead from {source} to {destination}")
        return routes[destination]

    def platform(self) -> str:
        """The same network as a platform file, with hosts of 1 Gflop/s."""
        lines = [f'<host id={quoteattr(host)} speed="1Gf"/>' for host in self.hosts]
        for index, link in enumerate(self.links):
            lines.append(
                f'<link id="link-{index}" bandwidth="{link.bandwidth}Bps" latency="{link.latency}s"'
                ' sharing_policy="SPLITDUPLEX"/>'
            )
        for source, destination in permutations(self.hosts, 2):
            steps = "".join(
                f'<link_ctn id="link-{index}" direction="{"DOWN" if backward else "UP"}"/>'
                for index, backward in self.route(source, destination)
            )
            lines.append(
                f'<route src={quoteattr(source)} dst={quoteattr(destination)} symmetrical="NO">{steps}</route>'
            )
        return "\n".join(
            [
                '<?xml version="1.0"?>',
                '<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">',
                '<platform version="4.1"><zone id="world" routing="Full">',
                *lines,
                "</zone></platform>\n",
            ]
        )


def dumbbell(bottleneck: Link, access_bandwidth: float, delays: Sequence[float]) -> Topology:
    """left-K reaches right-K over the bottleneck, in delays[K] more than the bottleneck's own latency."""
    links = [bottleneck]
    for side, router in (("left", bottleneck.a), ("right", bottleneck.b)):
        links += [Link(f"{side}-{k}", router, access_bandwidth, delay / 2) for k, delay in enumerate(delays)]
    return Topology([link.a for link in links[1:]], links)
