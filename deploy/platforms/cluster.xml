<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- 64 hosts, node-0 to node-63, with 10 Gbit/s cables to a switch that carries 160 Gbit/s in all. -->
<platform version="4.1">
  <cluster id="rack" prefix="node-" suffix="" radical="0-63" speed="10Gf" core="8"
           bw="10Gbps" lat="25us" bb_bw="160Gbps" bb_lat="5us"/>
</platform>
