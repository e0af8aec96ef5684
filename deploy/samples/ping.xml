<?xml version="1.0"?>
<!-- A deployment for amphi-ping: a server and two clients, one of which starts late. -->
<platform version="4.1">
  <actor host="node-0" function="server" on_failure="RESTART"/>
  <actor host="node-1" function="client"/>
  <actor host="node-2" function="client" start_time="0.1"/>
</platform>
