<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- 24 made-up peers in four regions, on access links that download faster than they upload.
     Coordinates are x, y and the height of the access link, in milliseconds of one-way latency. -->
<platform version="4.1">
  <zone id="internet" routing="Vivaldi">
    <peer id="peer-0" speed="4Gf" bw_in="1Gbps" bw_out="500Mbps" coordinates="0 0 1"/>
    <peer id="peer-1" speed="2Gf" bw_in="300Mbps" bw_out="30Mbps" coordinates="3 4 5"/>
    <peer id="peer-2" speed="2Gf" bw_in="100Mbps" bw_out="10Mbps" coordinates="-5 2 6"/>
    <peer id="peer-3" speed="1Gf" bw_in="50Mbps" bw_out="10Mbps" coordinates="6 -3 9"/>
    <peer id="peer-4" speed="1Gf" bw_in="16Mbps" bw_out="1Mbps" coordinates="-2 -7 14"/>
    <peer id="peer-5" speed="500Mf" bw_in="30Mbps" bw_out="5Mbps" coordinates="8 6 22"/>

    <peer id="peer-6" speed="4Gf" bw_in="1Gbps" bw_out="500Mbps" coordinates="43 4 1"/>
    <peer id="peer-7" speed="2Gf" bw_in="300Mbps" bw_out="30Mbps" coordinates="35 2 5"/>
    <peer id="peer-8" speed="2Gf" bw_in="100Mbps" bw_out="10Mbps" coordinates="46 -3 6"/>
    <peer id="peer-9" speed="1Gf" bw_in="50Mbps" bw_out="10Mbps" coordinates="38 -7 9"/>
    <peer id="peer-10" speed="1Gf" bw_in="16Mbps" bw_out="1Mbps" coordinates="48 6 14"/>
    <peer id="peer-11" speed="500Mf" bw_in="30Mbps" bw_out="5Mbps" coordinates="40 0 22"/>

    <peer id="peer-12" speed="4Gf" bw_in="1Gbps" bw_out="500Mbps" coordinates="65 27 1"/>
    <peer id="peer-13" speed="2Gf" bw_in="300Mbps" bw_out="30Mbps" coordinates="76 22 5"/>
    <peer id="peer-14" speed="2Gf" bw_in="100Mbps" bw_out="10Mbps" coordinates="68 18 6"/>
    <peer id="peer-15" speed="1Gf" bw_in="50Mbps" bw_out="10Mbps" coordinates="78 31 9"/>
    <peer id="peer-16" speed="1Gf" bw_in="16Mbps" bw_out="1Mbps" coordinates="70 25 14"/>
    <peer id="peer-17" speed="500Mf" bw_in="30Mbps" bw_out="5Mbps" coordinates="73 29 22"/>

    <peer id="peer-18" speed="4Gf" bw_in="1Gbps" bw_out="500Mbps" coordinates="-49 57 1"/>
    <peer id="peer-19" speed="2Gf" bw_in="300Mbps" bw_out="30Mbps" coordinates="-57 53 5"/>
    <peer id="peer-20" speed="2Gf" bw_in="100Mbps" bw_out="10Mbps" coordinates="-47 66 6"/>
    <peer id="peer-21" speed="1Gf" bw_in="50Mbps" bw_out="10Mbps" coordinates="-55 60 9"/>
    <peer id="peer-22" speed="1Gf" bw_in="16Mbps" bw_out="1Mbps" coordinates="-52 64 14"/>
    <peer id="peer-23" speed="500Mf" bw_in="30Mbps" bw_out="5Mbps" coordinates="-60 62 22"/>
  </zone>
</platform>
