<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- 32 nodes of 32 cores, each core as fast as the one that runs the simulation. A node has one full-duplex
     100 Gbit/s link to a non-blocking switch, 2 microseconds from node to node. A message within a node takes
     0.3 microseconds and next to no time on the way; calls.c charges the receiver for copying it. -->
<platform version="4.1">
  <cluster id="cluster" prefix="node" suffix="" radical="0-31" speed="1Gf" core="32" bw="12.5GBps" lat="1us"
           sharing_policy="SPLITDUPLEX" loopback_bw="100GBps" loopback_lat="0.3us"/>
</platform>
