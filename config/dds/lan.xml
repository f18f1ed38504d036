<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS over UDP on every interface. Any host that can reach these ports can join. -->
<dds xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <profiles>
    <transport_descriptors>
      <transport_descriptor>
        <transport_id>udp</transport_id>
        <type>UDPv4</type>
        <maxInitialPeersRange>64</maxInitialPeersRange>
      </transport_descriptor>
    </transport_descriptors>

    <participant profile_name="sail" is_default_profile="true">
      <rtps>
        <useBuiltinTransports>false</useBuiltinTransports>
        <userTransports><transport_id>udp</transport_id></userTransports>
        <builtin>
          <!-- Longer than any graph.timeout_s, so that a manager may stand at a breakpoint.
               Our own nodes shorten it to fit the run's. -->
          <discovery_config>
            <leaseDuration><sec>90000</sec></leaseDuration>
            <!-- A newcomer may learn of an earlier process only at its next announcement. -->
            <leaseAnnouncement><sec>1</sec></leaseAnnouncement>
            <initialAnnouncements>
              <count>40</count>
              <period><sec>0</sec><nanosec>100000000</nanosec></period>
            </initialAnnouncements>
          </discovery_config>
        </builtin>
      </rtps>
    </participant>

    <!-- In lock-step a lost packet stops the run until it is sent again, so ask early. -->
    <data_writer profile_name="sail_writer" is_default_profile="true">
      <times>
        <heartbeatPeriod><sec>0</sec><nanosec>10000000</nanosec></heartbeatPeriod>
        <nackResponseDelay><sec>0</sec><nanosec>0</nanosec></nackResponseDelay>
      </times>
      <historyMemoryPolicy>PREALLOCATED_WITH_REALLOC</historyMemoryPolicy>
    </data_writer>
    <data_reader profile_name="sail_reader" is_default_profile="true">
      <times>
        <heartbeatResponseDelay><sec>0</sec><nanosec>0</nanosec></heartbeatResponseDelay>
      </times>
      <historyMemoryPolicy>PREALLOCATED_WITH_REALLOC</historyMemoryPolicy>
    </data_reader>
  </profiles>
</dds>
