<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- 40 hosts on four sites. Three sites form a triangle, and west hangs off south by a slow link. -->
<platform version="4.1">
  <zone id="grid" routing="Floyd">
    <cluster id="north" prefix="north-" suffix="" radical="0-15" speed="12Gf" core="16"
             bw="10Gbps" lat="50us" bb_bw="80Gbps" bb_lat="10us" router_id="north-gateway">
      <prop id="site" value="north"/>
    </cluster>
    <cluster id="east" prefix="east-" suffix="" radical="0-11" speed="8Gf" core="8"
             bw="10Gbps" lat="50us" bb_bw="40Gbps" bb_lat="10us" router_id="east-gateway">
      <prop id="site" value="east"/>
    </cluster>
    <cluster id="south" prefix="south-" suffix="" radical="0-7" speed="5Gf" core="4"
             bw="1Gbps" lat="50us" bb_bw="8Gbps" bb_lat="10us" router_id="south-gateway">
      <prop id="site" value="south"/>
    </cluster>
    <cluster id="west" prefix="west-" suffix="" radical="0-3" speed="3Gf" core="2"
             bw="1Gbps" lat="50us" bb_bw="4Gbps" bb_lat="10us" router_id="west-gateway">
      <prop id="site" value="west"/>
    </cluster>

    <link id="north-east" bandwidth="10Gbps" latency="4ms" sharing_policy="SPLITDUPLEX"/>
    <link id="east-south" bandwidth="10Gbps" latency="7ms" sharing_policy="SPLITDUPLEX"/>
    <link id="south-north" bandwidth="2.5Gbps" latency="9ms" sharing_policy="SPLITDUPLEX"/>
    <link id="south-west" bandwidth="500Mbps" latency="15ms" sharing_policy="SPLITDUPLEX"/>

    <zoneRoute src="north" dst="east" gw_src="north-gateway" gw_dst="east-gateway">
      <link_ctn id="north-east" direction="UP"/>
    </zoneRoute>
    <zoneRoute src="east" dst="south" gw_src="east-gateway" gw_dst="south-gateway">
      <link_ctn id="east-south" direction="UP"/>
    </zoneRoute>
    <zoneRoute src="south" dst="north" gw_src="south-gateway" gw_dst="north-gateway">
      <link_ctn id="south-north" direction="UP"/>
    </zoneRoute>
    <zoneRoute src="south" dst="west" gw_src="south-gateway" gw_dst="west-gateway">
      <link_ctn id="south-west" direction="UP"/>
    </zoneRoute>
  </zone>
</platform>
